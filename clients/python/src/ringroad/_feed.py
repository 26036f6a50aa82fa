"""Follows the plan topic on a thread of its own, through any client's consumer."""

import logging
import threading
import time
from typing import NamedTuple, Protocol

from ._errors import RingroadError
from ._plans import Plans

#: Seconds that a reader waits for a broker's answer, and for new records.
PATIENCE = 6.0
POLL = 0.2
MISSING = "it does not exist. Run 'ringroad topics manage' first, or check ringroad.plan.topic"
DENIED = "this producer needs Describe and Read on it"

# A fetch that brings nothing does not show whether a broker answered, so it is asked outright this often.
_CHECK_EVERY = 5.0
_log = logging.getLogger("ringroad")


class Record(NamedTuple):
    key: bytes | None
    value: bytes | None
    timestamp_ms: int


class Fetched(NamedTuple):
    records: list[Record]
    #: Where to read on. The log cleaner leaves offsets that hold no record, even at the end of the log.
    next_offset: int


class Reader(Protocol):
    """Reads partition 0 of the plan topic. It raises RingroadError where waiting would not help."""

    def bounds(self) -> tuple[int, int]:
        """Returns the first offset, and that past the last."""

    def read(self, offset: int) -> Fetched:
        """Waits briefly for records from an offset on."""

    def close(self) -> None: ...


class Feed:
    """Keeps its plans up to date until it is closed, and keeps what it knows through any outage."""

    def __init__(self, plans: Plans, topic: str, reader: Reader) -> None:
        self._plans = plans
        self._topic = topic
        self._reader = reader
        self._offset = -1
        self._closed = threading.Event()
        self._state = threading.Condition()
        self._caught_up = self._refused = False
        self._trouble = ""
        self._thread = threading.Thread(target=self._run, name="ringroad-plans", daemon=True)
        self._thread.start()

    def wait(self, seconds: float) -> None:
        """Returns once the plans have been read to their end, or raises why they cannot be."""
        with self._state:
            self._state.wait_for(lambda: self._caught_up or self._refused or self._closed.is_set(), seconds)
            if not self._caught_up:
                late = f"The plans in topic {self._topic} were not read in time; check that its leader is up"
                raise RingroadError(self._trouble or late)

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
                self._lose_touch(str(e), refused=True)
            except Exception as e:  # noqa: BLE001 - Whatever a client raises, the thread must go on.
                self._lose_touch(f"the brokers do not answer ({e})", refused=False)
        self._reader.close()

    def _follow(self) -> None:
        start, end = self._reader.bounds()
        if not start <= self._offset <= end:
            self._plans._restart()
            self._offset = start
        deadline = time.monotonic() + PATIENCE
        while self._offset < end:
            if self._read():
                deadline = time.monotonic() + PATIENCE
            elif time.monotonic() > deadline or self._closed.is_set():
                raise TimeoutError("its leader sends nothing")
        if doubt := self._plans._doubt():
            self._lose_touch(doubt, refused=True)
            return
        self._touch()
        deadline = time.monotonic() + _CHECK_EVERY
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

    def _touch(self) -> None:
        if self._trouble:
            _log.info("The plans in topic %s are being followed", self._topic)
        with self._state:
            self._caught_up, self._refused, self._trouble = True, False, ""
            self._state.notify_all()

    def _lose_touch(self, why: str, *, refused: bool) -> None:
        trouble = f"Cannot read the plans in topic {self._topic}: {why}"
        if (refused != self._refused or not self._trouble) and not self._closed.is_set():
            _log.warning("%s. Producers that have sent keep the plans that they know, and would miss a resize", trouble)
        with self._state:
            self._caught_up, self._refused, self._trouble = False, refused, trouble
            self._state.notify_all()
        self._closed.wait(POLL)
