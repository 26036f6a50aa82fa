"""Reads the plan topic for one ordered consumer, on the thread that polls it."""

import logging
import time
from collections.abc import Iterator

from confluent_kafka import KafkaException

from ._confluent_reader import ConfluentReader
from ._contact import IN_TOUCH_MS
from ._errors import RingroadError
from ._history import History
from ._plan_follower import MISSING, Fetched

#: Seconds that an ordered consumer waits for a broker's answer. It is short, since the user's poll waits too.
REQUEST_TIMEOUT = 2.0
_REFRESH_INTERVAL = 1.0
_log = logging.getLogger("ringroad")


def read_between(reader: ConfluentReader, start: int, end: int) -> Iterator[Fetched]:
    """Yields each step by which a reader gets further, until it has reached or passed the end."""
    offset = start
    deadline = time.monotonic() + REQUEST_TIMEOUT
    while offset < end:
        fetched = reader.read(offset, 0.1)
        if fetched.next_offset > offset:
            yield fetched
            offset = fetched.next_offset
            deadline = time.monotonic() + REQUEST_TIMEOUT
        elif time.monotonic() > deadline:
            raise TimeoutError("the partition's leader sends nothing")


class HistoryReader:
    def __init__(self, reader: ConfluentReader, plan_topic: str) -> None:
        self.history = History()
        #: Rises with each record, so that its user can tell when to look at the history again.
        self.records_read = 0
        #: When ``refresh`` is due, by either clock. The monotonic one may stand still while a machine is suspended.
        self.due_at_monotonic = self.due_at_wall = float("-inf")
        self._reader = reader
        self._plan_topic = plan_topic
        self._offset = -1
        self._in_touch = self._was_ever_in_touch = False
        self._last_warning = ""

    def refresh(self) -> None:
        """Reads to the end of the plan topic, or tries to. It raises RingroadError if it may not."""
        asked_at = time.monotonic()
        self._in_touch = False
        wait = _REFRESH_INTERVAL
        try:
            self._warn(self._catch_up())
        except (KafkaException, TimeoutError):
            self._warn("it does not answer. Until it does, the messages of managed topics are held back")
        else:
            self._in_touch = self._was_ever_in_touch = True
            # A switch is announced further ahead than this, so no message that comes by then is of an unknown change.
            wait = min(wait, asked_at + IN_TOUCH_MS / 1000 - time.monotonic())
        self.due_at_monotonic, self.due_at_wall = time.monotonic() + wait, time.time() + wait

    def seconds_until_due(self) -> float:
        return min(self.due_at_monotonic - time.monotonic(), self.due_at_wall - time.time())

    def may_have_missed_a_change_of(self, topic: str) -> bool:
        return not self._in_touch and (not self._was_ever_in_touch or self.history.is_managed(topic))

    def _catch_up(self) -> str:
        """Returns what is amiss with the plan topic, if anything."""
        try:
            with self._reader.visiting(self._plan_topic, 0):
                start, end = self._reader.bounds()
                if not start <= self._offset <= end:
                    self._offset = start
                for records, next_offset in read_between(self._reader, self._offset, end):
                    for record in records:
                        self.history.accept(record.key, record.value)
                        self.records_read += 1
                    self._offset = next_offset
        except RingroadError as e:
            if str(e) != MISSING:
                raise RingroadError(
                    f"Cannot read the plans in topic {self._plan_topic}: this consumer needs Describe and Read on it"
                ) from None
            self._offset = -1
            return "it does not exist, so no history is known. If that is wrong, check ringroad.plan.topic"
        return self.history.doubt() or ""

    def _warn(self, trouble: str) -> None:
        if trouble and trouble != self._last_warning:
            _log.warning("Cannot use the plan topic %s: %s", self._plan_topic, trouble)
        self._last_warning = trouble
