"""Follows the plan topic on a thread of its own, through any client's consumer."""

import logging
import threading
import time
from typing import NamedTuple, Protocol

from ._errors import RingroadError
from ._plans import Plans

#: Seconds that a reader waits for a broker's answer, and for new records.
REQUEST_TIMEOUT = 6.0
POLL_TIMEOUT = 0.2
MISSING = "it does not exist. Run 'ringroad topics manage' first, or check ringroad.plan.topic"
DENIED = "this producer needs Describe and Read on it"

# A fetch that brings nothing does not show whether a broker answered, so it is asked outright this often.
_BROKER_CHECK_INTERVAL = 5.0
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

    def read(self, offset: int) -> Fetched:
        """Waits briefly for records from an offset on."""

    def close(self) -> None: ...


class PlanFollower:
    """Keeps its plans up to date until it is closed, and keeps what it knows through any outage."""

    def __init__(self, plans: Plans, topic: str, reader: PlanTopicReader) -> None:
        self._plans = plans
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

    def close(self) -> None:
        self._closed.set()
        with self._state:
            self._state.notify_all()
        if threading.current_thread() is not self._thread:
            self._thread.join()

    def _run(self) -> None:
        while not self._closed.is_set():
            try:
                self._follow()
            except RingroadError as e:
                self._offset = -1
                self._mark_failed(str(e), non_retriable=True)
            except Exception as e:  # noqa: BLE001 - Whatever a client raises, the thread must go on.
                self._mark_failed(f"the brokers do not answer ({e})", non_retriable=False)
        self._reader.close()

    def _follow(self) -> None:
        start, end = self._reader.bounds()
        if not start <= self._offset <= end:
            self._plans._restart()
            self._offset = start
        deadline = time.monotonic() + REQUEST_TIMEOUT
        while self._offset < end:
            if self._read():
                deadline = time.monotonic() + REQUEST_TIMEOUT
            elif time.monotonic() > deadline or self._closed.is_set():
                raise TimeoutError("its leader sends nothing")
        if reason := self._plans._unusable_reason():
            self._mark_failed(reason, non_retriable=True)
            return
        self._mark_caught_up()
        deadline = time.monotonic() + _BROKER_CHECK_INTERVAL
        while time.monotonic() < deadline and not self._closed.is_set():
            self._read()

    def _read(self) -> bool:
        """Returns whether it got any further."""
        records, next_offset = self._reader.read(self._offset)
        for record in records:
            self._plans.accept(record.key, record.value, record.timestamp_ms)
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
        if (non_retriable != self._non_retriable or not self._last_error) and not self._closed.is_set():
            _log.warning("%s. Producers that have sent keep the plans that they know, and would miss a resize", error)
        with self._state:
            self._caught_up, self._non_retriable, self._last_error = False, non_retriable, error
            self._state.notify_all()
        self._closed.wait(POLL_TIMEOUT)
