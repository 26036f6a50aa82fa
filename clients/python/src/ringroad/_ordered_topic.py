"""How far an ordered consumer may read in one topic."""

import logging
import sys
import time

from ._errors import RingroadError
from ._group_progress import GroupProgress, Standing
from ._history import History, HistoryEntry

#: Seconds between two looks at how far the group has come, while a message waits for it.
CHECK_INTERVAL = 0.1
#: The limit of a partition for which no change lies ahead.
NO_LIMIT = sys.maxsize
_LOG_INTERVAL = 10.0
_log = logging.getLogger("ringroad")


class OrderedTopic:
    def __init__(self, name: str, history: History, progress: GroupProgress) -> None:
        self._name = name
        self._history = history
        self._progress = progress
        self._changes: list[HistoryEntry] = []
        self._complete_from: dict[int, int] = {}
        self._unreadable = ""
        self._next_log = float("-inf")
        self._warned_of_gap = False
        self.forget_progress()
        self.read_history()

    def read_history(self) -> None:
        try:
            changes = self._history.changes(self._name)
            self._complete_from = self._history.complete_from(self._name)
        except ValueError as e:
            self._unreadable = f"Cannot read the history of topic {self._name}: {e}"
            return
        self._unreadable = ""
        if changes != self._changes:
            self._changes = changes
            self.forget_progress()

    def forget_progress(self) -> None:
        #: Changes are left behind from the oldest on, since a key can pass through a partition without a record.
        self._ahead = self._changes
        self._standing = Standing(0)
        self._next_check = float("-inf")

    def limit(self, partition: int) -> int:
        """Returns the offset from which a partition's messages must wait, as far as is known."""
        if self._unreadable:
            return 0
        return next((change.starts[partition] for change in self._ahead if partition in change.starts), NO_LIMIT)

    def check_progress(self) -> None:
        """Looks how far the group has come, unless it has just done that."""
        if not self._unreadable and time.monotonic() >= self._next_check:
            self._standing = self._progress.check(self._name, self._ahead)
            self._ahead = self._ahead[self._standing.passed :]
            self._next_check = time.monotonic() + CHECK_INTERVAL

    def hands_out(self, partition: int, offset: int) -> None:
        if not self._warned_of_gap and offset < self._complete_from.get(partition, 0):
            self._warned_of_gap = True
            _log.warning(
                "Topic %s has records from a time that has no history, so keys that moved then may come out of order",
                self._name,
            )

    def report_waiting(self, partitions: list[int]) -> None:
        """Logs what they wait for, or raises RingroadError if waiting would not help."""
        if self._unreadable:
            raise RingroadError(self._unreadable)
        names = ", ".join(f"{self._name}-{partition}" for partition in sorted(partitions))
        if self._standing.hopeless:
            raise RingroadError(
                f"Cannot read on in {names} before {self._standing.awaited}."
                " Assign that partition to this consumer too, or use the group.id of those who read and commit it"
            )
        if time.monotonic() >= self._next_log:
            self._next_log = time.monotonic() + _LOG_INTERVAL
            _log.info("Holding %s back until %s", names, self._standing.awaited)
