"""Looks whether a consumer would still get a record before a cut.

Offsets cannot tell: a group that has had the last one stands below the cut if transaction markers, aborted records or
compaction's gaps follow it.
"""

import logging
import time
from dataclasses import dataclass

from ._errors import RingroadError
from ._history_reader import read_between
from ._plan_follower import MISSING
from ._side_readers import SideReaders

# Retention or compaction may remove a record that was found, so it is remembered only for this many seconds.
_REMEMBERED = 5.0
_log = logging.getLogger("ringroad")


@dataclass
class _Findings:
    log_start: int
    #: No record lies from this offset up to the cut.
    empty_from: int
    highest_record: int = -1


class RecordProbe:
    """It searches backwards from the cut, so that one look serves for as long as a group is on its way there."""

    def __init__(self, readers: SideReaders) -> None:
        self._readers = readers
        self._findings: dict[tuple[str, int, int], _Findings] = {}
        self._forget_at = float("-inf")

    def finds(self, topic: str, partition: int, start: int, cut: int, *, resets_to_latest: bool) -> bool:
        """Says whether a reader would get a record between two offsets. The first need not be in the log."""
        known = self._known(topic, partition, cut)
        if start < known.log_start and resets_to_latest:
            return False
        start = max(start, known.log_start)
        while known.highest_record < start < known.empty_from:
            look_from = max(start, cut - 1 - 16 * (cut - known.empty_from))
            reader = self._readers.isolated()
            with reader.visiting(topic, partition):
                if reader.end() < cut:
                    # A transaction is open below the cut, and may yet be committed.
                    return True
                steps = read_between(reader, look_from, cut)
                found = next((step.next_offset - 1 for step in steps if step.records), cut)
            if found < cut:
                known.highest_record = found
            else:
                known.empty_from = look_from
        return known.highest_record >= start

    def _known(self, topic: str, partition: int, cut: int) -> _Findings:
        if time.monotonic() > self._forget_at:
            self._findings.clear()
            self._forget_at = time.monotonic() + _REMEMBERED
        if (topic, partition, cut) not in self._findings:
            log_start, end = self._bounds(topic, partition)
            if end < cut:
                _log.warning(
                    "%s-%d ends before its cut at offset %d, so it is not waited for."
                    " If the topic was made again, run 'ringroad topics manage'",
                    topic,
                    partition,
                    cut,
                )
            self._findings[topic, partition, cut] = _Findings(log_start, empty_from=0 if end < cut else cut)
        return self._findings[topic, partition, cut]

    def _bounds(self, topic: str, partition: int) -> tuple[int, int]:
        reader = self._readers.uncommitted
        try:
            with reader.visiting(topic, partition):
                return reader.bounds()
        except RingroadError as e:
            if str(e) != MISSING:
                raise RingroadError(f"This consumer needs Describe and Read on topic {topic}") from None
            return 0, 0
