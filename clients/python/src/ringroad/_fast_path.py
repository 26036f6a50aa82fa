import math
import time
from typing import TYPE_CHECKING, cast

from ._contact import Contact
from ._mapping import Placer


class PureGate:
    """The part of a fast path that each record passes. _native.c has the same in C."""

    __slots__ = ("expires_at_monotonic", "expires_at_wall_ms", "last_placed_at", "placed", "placer")

    def __init__(self) -> None:
        #: The placer to use until either clock has passed its limit, or None while every record needs a closer look.
        self.placer: Placer | None = None
        self.expires_at_wall_ms = 0
        self.expires_at_monotonic = 0.0
        self.placed = 0
        #: By ``time.monotonic``, or minus infinity before the first record.
        self.last_placed_at = -math.inf

    def admit(self, placer: Placer, /) -> int | None:
        """Counts a record and returns its ``timestamp_now``, unless the time is up or this is not the placer to use."""
        if self.placer is not placer:
            return None
        wall_ms, now = time.time_ns() // 1_000_000, time.monotonic()
        # Another thread may have closed the gate before the timestamp was taken.
        if wall_ms > self.expires_at_wall_ms or now > self.expires_at_monotonic or self.placer is not placer:
            return None
        self.placed += 1
        self.last_placed_at = now
        return wall_ms


if TYPE_CHECKING:
    Gate = PureGate
else:
    try:
        from ._native import Gate
    except ImportError:
        Gate = PureGate


class FastPath(Gate):
    """Lets one topic's records be placed without a lock while the producer is in touch and nobody calls.

    It also has the count of all records that the plan has placed, whichever path they took.
    """

    __slots__ = ()

    def open(self, placer: Placer, contact: Contact) -> None:
        self.expires_at_wall_ms = contact.expires_at_wall_ms
        self.expires_at_monotonic = contact.expires_at_monotonic
        self.placer = placer

    def close(self) -> None:
        self.placer = None

    def count(self) -> None:
        """Counts a record that took the other path."""
        self.placed += 1
        self.last_placed_at = time.monotonic()

    def withdraw(self) -> None:
        """Takes back the count of a record that the client did not accept."""
        self.placed -= 1


#: A fast path and a placer that admit no record, for a topic that has none yet.
NOT_READY = (FastPath(), cast("Placer", object()))
