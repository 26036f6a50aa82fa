"""A forked process has its parent's objects, but none of the threads that serve them."""

import os
import weakref
from typing import Protocol

FORKED_PRODUCER = "This process was forked, so the producer has no threads to send with; make it after the fork"


class ForkAware(Protocol):
    def _after_fork(self) -> None: ...


_LISTENERS: weakref.WeakValueDictionary[int, ForkAware] = weakref.WeakValueDictionary()


def register_fork_listener(listener: ForkAware) -> None:
    """Has the listener's ``_after_fork`` called in each forked process, for as long as the listener lives."""
    _LISTENERS[id(listener)] = listener


def _notify_listeners() -> None:
    for listener in _LISTENERS.values():
        listener._after_fork()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_notify_listeners)
