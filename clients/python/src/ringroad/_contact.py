import time

from ._moment import Moment

# This is less than the notice that a switch gets, so a producer that is in touch cannot have missed one.
IN_TOUCH_MS = 2_000


class Contact:
    """How recently a reader of the plans is known to have had them all, and whether its process has slept since.

    It starts as out of touch. Its attributes and ``is_in_touch`` need no lock, and all else needs the owner's.
    """

    def __init__(self) -> None:
        self._last_awake = self._woke_at = Moment.now()
        self.in_touch(Moment(0, self._woke_at.elapsed_ms - IN_TOUCH_MS - 1))

    def in_touch(self, asked_at: Moment) -> None:
        """Notes that the plan topic has been read up to the end that a broker gave when it was asked."""
        self.last_in_touch = asked_at
        #: When it is out of touch, in the units that are cheapest to compare with for each record.
        self.expires_at_wall_ms = asked_at.wall_ms + IN_TOUCH_MS
        self.expires_at_monotonic = (asked_at.elapsed_ms + IN_TOUCH_MS) / 1000
        self._refused = False

    def refused(self) -> None:
        """Notes that the plans cannot be read for a reason that waiting will not mend."""
        self._refused = True

    def awake(self) -> None:
        """Is called several times a second, so that a longer gap shows that the process did not run."""
        now = Moment.now()
        if self._last_awake.age_at(now) > IN_TOUCH_MS:
            self._woke_at = now
        self._last_awake = now

    def is_in_touch(self) -> bool:
        return time.time_ns() // 1_000_000 <= self.expires_at_wall_ms and time.monotonic() <= self.expires_at_monotonic

    def has_slept(self) -> bool:
        """Says whether the process has slept since it was last in touch. The caller may be the first to run again."""
        self.awake()
        return self.last_in_touch.age_at(self._woke_at) > 0

    def is_worth_waiting(self, patience_ms: int) -> bool:
        """Says whether there is still hope of getting in touch, for one who waits so long after losing it or waking."""
        self.awake()
        return not self._refused and min(self.last_in_touch.age() - IN_TOUCH_MS, self._woke_at.age()) < patience_ms
