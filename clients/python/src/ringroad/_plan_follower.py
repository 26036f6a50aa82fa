"""Follows the plan topic on a thread of its own, through any client's consumer."""

import logging
import threading
import time
from collections.abc import Callable
from typing import NamedTuple, Protocol

from ._errors import RingroadError
from ._moment import Moment
from ._participation import Participation

#: Seconds that a reader waits for a broker's answer, and for new records.
REQUEST_TIMEOUT = 6.0
POLL_TIMEOUT = 0.2
#: A broker answers a connection's requests in order, so a question about the end may wait this long behind a fetch.
FETCH_MAX_WAIT_MS = 300
MISSING = (
    "it does not exist. Run 'ringroad topics manage' first, "
    "or 'ringroad topics restore' if it was deleted, or check ringroad.plan.topic"
)
DENIED = "this producer needs Describe and Read on it"

# A fetch that brings nothing does not show whether a broker answered, so it is asked outright this often.
_END_CHECK_INTERVAL = 0.35
# This often it is also asked whether the topic still exists, and where it starts.
_BOUNDS_CHECK_INTERVAL = 5.0
_log = logging.getLogger("ringroad")


class Record(NamedTuple):
    key: bytes | None
    value: bytes | None
    timestamp_ms: int


class Fetched(NamedTuple):
    records: list[Record]
    #: Where to read on. The log cleaner leaves offsets that hold no record, even at the end of the log.
    next_offset: int


class PlanTopicReader(Protocol):
    """Reads partition 0 of the plan topic. It raises RingroadError where waiting would not help."""

    def bounds(self) -> tuple[int, int]:
        """Returns the first offset, and that past the last."""

    def end(self) -> int:
        """Returns the offset past the last, at less cost. It is called only after ``bounds``."""

    def read(self, offset: int, seconds: float) -> Fetched:
        """Waits that long for records from an offset on."""

    def close(self) -> None: ...


class PlanFollower:
    """Keeps its plans up to date until it is closed, and keeps what it knows through any outage."""

    def __init__(
        self, participation: Participation, topic: str, reader: PlanTopicReader, on_records: Callable[[], None]
    ) -> None:
        self._participation = participation
        self._on_records = on_records
        self._topic = topic
        self._reader = reader
        self._offset = -1
        self._closed = threading.Event()
        self._state = threading.Condition()
        self._caught_up = self._non_retriable = False
        self._last_error = ""
        self._thread = threading.Thread(target=self._run, name="ringroad-plans", daemon=True)
        self._thread.start()

    def wait(self, seconds: float) -> None:
        """Returns once the plans have been read to their end, or raises why they cannot be."""
        with self._state:
            self._state.wait_for(lambda: self._caught_up or self._non_retriable or self._closed.is_set(), seconds)
            if not self._caught_up:
                late = f"The plans in topic {self._topic} were not read in time; check that its leader is up"
                raise RingroadError(self._last_error or late)

    def stop(self) -> None:
        self._closed.set()
        with self._state:
            self._state.notify_all()

    def join(self) -> None:
        self._thread.join()

    def is_current_thread(self) -> bool:
        return threading.current_thread() is self._thread

    def _run(self) -> None:
        while not self._closed.is_set():
            try:
                self._follow()
            except RingroadError as e:
                self._offset = -1
                self._mark_failed(str(e), non_retriable=True)
            except Exception as e:  # noqa: BLE001 - Whatever a client raises, the thread must go on.
                self._mark_failed(f"the brokers do not answer ({e})", non_retriable=False)
        # No send must wait for a reader that has ended.
        self._participation.refused()
        self._reader.close()

    def _follow(self) -> None:
        started = asked_at = Moment.now()
        start, end = self._reader.bounds()
        if not start <= self._offset <= end:
            self._participation.plans._restart()
            self._offset = start
        while True:
            self._read_up_to(end)
            if reason := self._participation.plans._unusable_reason():
                self._mark_failed(reason, non_retriable=True)
                return
            self._participation.in_touch(asked_at)
            self._mark_caught_up()
            while (seconds_left := _END_CHECK_INTERVAL - asked_at.age() / 1000) > 0 and not self._closed.is_set():
                self._read(seconds_left)
            if started.age() / 1000 > _BOUNDS_CHECK_INTERVAL or self._closed.is_set():
                return
            asked_at = Moment.now()
            end = self._reader.end()
            if end < self._offset:
                return

    def _read_up_to(self, end: int) -> None:
        deadline = time.monotonic() + REQUEST_TIMEOUT
        while self._offset < end:
            if self._read(POLL_TIMEOUT):
                deadline = time.monotonic() + REQUEST_TIMEOUT
            elif time.monotonic() > deadline or self._closed.is_set():
                raise TimeoutError("its leader sends nothing")

    def _read(self, seconds: float) -> bool:
        """Returns whether it got any further."""
        records, next_offset = self._reader.read(self._offset, seconds)
        for record in records:
            self._participation.accept(record.key, record.value, record.timestamp_ms)
        if records:
            self._on_records()
        advanced = next_offset > self._offset
        self._offset = next_offset
        return advanced

    def _mark_caught_up(self) -> None:
        if self._last_error:
            _log.info("The plans in topic %s are being followed", self._topic)
        with self._state:
            self._caught_up, self._non_retriable, self._last_error = True, False, ""
            self._state.notify_all()

    def _mark_failed(self, why: str, *, non_retriable: bool) -> None:
        error = f"Cannot read the plans in topic {self._topic}: {why}"
        if non_retriable:
            self._participation.refused()
        if (non_retriable != self._non_retriable or not self._last_error) and not self._closed.is_set():
            _log.warning("%s. Producers would miss a resize, so ringroad.out.of.touch decides what they do", error)
        with self._state:
            self._caught_up, self._non_retriable, self._last_error = False, non_retriable, error
            self._state.notify_all()
        self._closed.wait(POLL_TIMEOUT)
