import time

from ._contact import Contact
from ._mapping import Placer


class FastPath:
    """Lets one topic's records be placed without a lock while the producer is in touch and nobody calls.

    It also has the count of all records that the plan has placed, whichever path they took.
    """

    __slots__ = ("expires_at_monotonic", "expires_at_wall_ms", "last_placed_at", "placed", "placer")

    def __init__(self) -> None:
        #: The placer to use until either clock has passed its limit, or None while every record needs a closer look.
        self.placer: Placer | None = None
        self.expires_at_wall_ms = 0
        self.expires_at_monotonic = 0.0
        self.placed = 0
        #: By ``time.monotonic``.
        self.last_placed_at: float | None = None

    def open(self, placer: Placer, contact: Contact) -> None:
        self.expires_at_wall_ms = contact.expires_at_wall_ms
        self.expires_at_monotonic = contact.expires_at_monotonic
        self.placer = placer

    def close(self) -> None:
        self.placer = None

    def admit(self) -> bool:
        """Counts a record and returns True, unless the time is up. ``ManagedProducer.produce`` has a copy of this."""
        now = time.monotonic()
        if now > self.expires_at_monotonic or time.time_ns() // 1_000_000 > self.expires_at_wall_ms:
            return False
        self.placed += 1
        self.last_placed_at = now
        return True

    def count(self) -> None:
        """Counts a record that took the other path."""
        self.placed += 1
        self.last_placed_at = time.monotonic()

    def withdraw(self) -> None:
        """Takes back the count of a record that the client did not accept."""
        self.placed -= 1
