"""A run is a series of messages from one partition, with no other event between them.

A consumer that has a backlog gets long ones, since the client hands out what it has fetched partition by partition.
Where no change lies ahead, only a run's first and last message need a closer look. _native_runs.c has the same in C.
"""

import math
import time
from typing import TYPE_CHECKING

from confluent_kafka import Message


class PureRun:
    """The run that ``poll`` is in. It lasts for a given time at most, by whichever clock says more."""

    __slots__ = ("_ends_at_monotonic", "_ends_at_wall", "_partition", "_topic", "last")

    def __init__(self, first: Message, seconds: float, /) -> None:
        #: The latest message that was handed out.
        self.last = first
        self._topic, self._partition = first.topic(), first.partition()
        self._ends_at_monotonic, self._ends_at_wall = time.monotonic() + seconds, time.time() + seconds

    def is_continued_by(self, event: Message | None, /) -> bool:
        return (
            event is not None
            and event.error() is None
            and event.partition() == self._partition
            and event.topic() == self._topic
            and time.monotonic() < self._ends_at_monotonic
            and time.time() < self._ends_at_wall
        )

    def end(self) -> None:
        self._ends_at_monotonic = -math.inf


def pure_end_of_run(events: list[Message], start: int, /) -> int:
    """Returns the index past the run that starts at an index of a batch. An error is a run of its own."""
    first, end = events[start], start + 1
    if first.error() is None:
        topic, partition = first.topic(), first.partition()
        for event in events[end:]:
            if event.error() is not None or event.partition() != partition or event.topic() != topic:
                break
            end += 1
    return end


if TYPE_CHECKING:
    Run = PureRun
    end_of_run = pure_end_of_run
else:
    try:
        from ._native_runs import Run, end_of_run
    except ImportError:
        Run, end_of_run = PureRun, pure_end_of_run
