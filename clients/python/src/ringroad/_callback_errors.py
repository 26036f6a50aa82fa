from collections.abc import Callable
from typing import Any, TypeVar

_T = TypeVar("_T")
_CALLBACK_SETTINGS = ("error_cb", "on_commit", "stats_cb", "throttle_cb")


class CallbackErrors:
    """Keeps back what the user's callbacks raise while the client gathers a batch.

    The client would drop the batch. If another event came in that call, it could also hang when it is closed.
    """

    def __init__(self) -> None:
        self._gathering = False
        self._errors: list[BaseException] = []

    def guard(self, callback: Callable[..., Any]) -> Callable[..., None]:
        def guarded(*args: Any) -> None:
            try:
                callback(*args)
            except BaseException as e:
                if not self._gathering:
                    raise
                self._errors.append(e)

        return guarded

    def guarded_settings(self, config: dict[str, Any]) -> dict[str, Any]:
        return {name: self.guard(config[name]) for name in _CALLBACK_SETTINGS if callable(config.get(name))}

    def gather(self, fetch: Callable[..., _T], *args: Any) -> _T:
        self._gathering = True
        try:
            return fetch(*args)
        finally:
            self._gathering = False

    def raise_first(self) -> None:
        if self._errors:
            first, self._errors = self._errors[0], []
            raise first
