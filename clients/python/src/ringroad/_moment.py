import time
from typing import NamedTuple


class Moment(NamedTuple):
    """A reading of both clocks. One may stand still while a machine is suspended, and the other may be set back."""

    wall_ms: int
    elapsed_ms: int

    @staticmethod
    def now() -> "Moment":
        return Moment(round(time.time() * 1000), round(time.monotonic() * 1000))

    def age_at(self, later: "Moment") -> int:
        """Returns the milliseconds from this moment to another, by the clock that says more."""
        return max(later.wall_ms - self.wall_ms, later.elapsed_ms - self.elapsed_ms)

    def age(self) -> int:
        return self.age_at(Moment.now())
