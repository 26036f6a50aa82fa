import threading
from collections.abc import Callable

from ._answer_queue import AnswerQueue
from ._participation import Participation

_IDLE_TURN = 0.25
# Moved keys wait for a confirmation, so a switch must be noticed soon.
_BUSY_TURN = 0.02


class Answering:
    """Looks for answers that are due, on a thread of its own.

    That thread never waits for a broker, so it is also the one that notices when the process has slept.
    """

    def __init__(self, participation: Participation, queue: AnswerQueue, identity_lines: Callable[[], str]) -> None:
        self._participation = participation
        self._queue = queue
        self._identity_lines = identity_lines
        self._woken = threading.Event()
        self._closed = False
        self._thread = threading.Thread(target=self._run, name="ringroad-answers", daemon=True)
        self._thread.start()

    def wake(self) -> None:
        """Has it look at once."""
        self._woken.set()

    def stop(self) -> None:
        """Has it tell whoever calls that the producer is closed, and then end."""
        self._closed = True
        self.wake()

    def join(self) -> None:
        self._thread.join()

    def is_current_thread(self) -> bool:
        return threading.current_thread() is self._thread or self._queue.is_current_thread()

    def _run(self) -> None:
        while not self._closed:
            self._participation.awake()
            self._queue_answers(closing=False)
            is_called = self._participation.is_called()
            if is_called:
                self._queue.advance()
            else:
                self._queue.abandon()
            if self._woken.wait(_BUSY_TURN if is_called else _IDLE_TURN):
                self._woken.clear()
        self._queue_answers(closing=True)
        self._queue.close()

    def _queue_answers(self, *, closing: bool) -> None:
        if answers := self._participation.answers(closing=closing):
            identity = self._identity_lines()
            self._queue.add([(answer + identity).encode("latin-1") for answer in answers])
