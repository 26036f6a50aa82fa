"""Writes answers on a thread of its own, through any client's producer, so that nothing else waits for a broker."""

import logging
import threading
from typing import Protocol

#: Seconds that a writer waits for a broker at a stretch, and that a producer which is closed waits for its answers.
ANSWER_TIMEOUT = 3.0

_FIRST_BACKOFF = 0.25
_LONGEST_BACKOFF = 8.0
_log = logging.getLogger("ringroad")


class WriteDeniedError(Exception):
    def __init__(self) -> None:
        super().__init__("this producer needs Write on it")


class TopicMissingError(Exception):
    def __init__(self) -> None:
        super().__init__("it does not exist")


class AnswerWriter(Protocol):
    """Writes to partition 0 of the answers topic, and connects when it first has to."""

    def write(self, answers: list[bytes], abandoned: threading.Event) -> None:
        """Returns once a broker has them all, or soon after they are abandoned."""

    def disconnect(self) -> None:
        """Drops what is unwritten, and ends the client's threads."""


class AnswerQueue:
    """Has a thread and a connection only from an answer until ``abandon``. One thread at a time may call it."""

    def __init__(self, topic: str, writer: AnswerWriter) -> None:
        self._topic = topic
        self._writer = writer
        self._changed = threading.Condition()
        self._unwritten: list[bytes] = []
        self._abandoned = threading.Event()
        self._refused = False
        self._has_warned = False
        self._thread: threading.Thread | None = None

    def add(self, answers: list[bytes]) -> None:
        with self._changed:
            self._unwritten += answers
            self._refused = False
            self._changed.notify_all()

    def advance(self) -> None:
        """Starts to write, unless the last connection is still being closed."""
        if self._unwritten and not (self._thread and self._thread.is_alive()):
            self._abandoned.clear()
            thread = threading.Thread(target=self._run, name="ringroad-answer-writer", daemon=True)
            try:
                thread.start()
            except RuntimeError as e:
                self._warn(e)
            else:
                self._thread = thread

    def abandon(self) -> None:
        """Drops what is left, and has the connection closed."""
        with self._changed:
            self._unwritten = []
            self._abandoned.set()
            self._changed.notify_all()

    def close(self) -> None:
        """Waits briefly for what is left, and then for the thread to end."""
        if self._abandoned.is_set():
            self._join()
        self.advance()
        with self._changed:
            self._changed.wait_for(lambda: not self._unwritten or self._refused, ANSWER_TIMEOUT)
        self.abandon()
        self._join()

    def is_current_thread(self) -> bool:
        return threading.current_thread() is self._thread

    def _join(self) -> None:
        if self._thread is not None:
            self._thread.join()

    def _run(self) -> None:
        backoff = _FIRST_BACKOFF
        try:
            while answers := self._await_answers():
                if self._write(answers):
                    backoff = _FIRST_BACKOFF
                else:
                    self._back_off(backoff, tried=len(answers))
                    backoff = min(2 * backoff, _LONGEST_BACKOFF)
        finally:
            self._writer.disconnect()

    def _await_answers(self) -> list[bytes]:
        with self._changed:
            self._changed.wait_for(lambda: self._unwritten or self._abandoned.is_set())
            return [] if self._abandoned.is_set() else list(self._unwritten)

    def _write(self, answers: list[bytes]) -> bool:
        """Returns False if they are to be tried again. An answer that is written twice does no harm."""
        try:
            self._writer.write(answers, self._abandoned)
        except Exception as e:  # noqa: BLE001 - Whatever a client raises, the thread must go on.
            self._warn(e)
            self._writer.disconnect()
            if not isinstance(e, WriteDeniedError):
                # The command may have made the topic just now, so only a producer that is being closed gives up.
                with self._changed:
                    self._refused = isinstance(e, TopicMissingError) and len(self._unwritten) == len(answers)
                    self._changed.notify_all()
                return False
        else:
            self._has_warned &= self._abandoned.is_set()
        with self._changed:
            if not self._abandoned.is_set():
                del self._unwritten[: len(answers)]
            self._changed.notify_all()
        return True

    def _back_off(self, seconds: float, *, tried: int) -> None:
        """An answer that is yet to be tried ends the pause, since it may be the last of a producer that is closing."""
        with self._changed:
            self._changed.wait_for(lambda: len(self._unwritten) != tried or self._abandoned.is_set(), seconds)

    def _warn(self, cause: Exception) -> None:
        if not self._has_warned:
            self._has_warned = True
            _log.warning(
                "Cannot answer in topic %s: %s. This producer follows its plans, but a resize cannot verify that",
                self._topic,
                cause,
            )
