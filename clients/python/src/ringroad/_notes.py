from ._fingerprints import Fingerprints
from ._moment import Moment


class Notes:
    """What a producer has noted for one call and one topic. Times are by the clock that never jumps."""

    def __init__(self, call: str, last_unnoted_at_ms: int | None, *, late: bool = False) -> None:
        self._call = call
        self._last_unnoted_at_ms = last_unnoted_at_ms
        self._late = late
        self._fingerprints = Fingerprints()
        self._placed = 0

    def sample(self, fingerprint: int) -> None:
        """A roll call only needs a sample."""
        self._placed += 1
        self._fingerprints.add(fingerprint)

    def keep(self, fingerprint: int) -> None:
        """A confirmation needs every one of the latest records."""
        if self._fingerprints.is_full():
            self._fingerprints = Fingerprints()
            self._last_unnoted_at_ms = Moment.now().elapsed_ms
        self.sample(fingerprint)

    def withdraw(self, fingerprint: int) -> None:
        self._placed -= 1
        self._fingerprints.remove(fingerprint)

    def answer(self, topic: str, round_number: int, *, closed: bool) -> str:
        """Returns an answer without the lines that say who the producer is."""
        lines = ["ringroad-answer 1", f"call {self._call} {round_number}", f"topic {topic}", f"placed {self._placed}"]
        if self._last_unnoted_at_ms is not None:
            lines.append(f"unnoted {Moment.now().elapsed_ms - self._last_unnoted_at_ms}")
        if self._late:
            lines.append("late")
        if closed:
            lines.append("closed")
        lines.append(f"fingerprints {self._fingerprints.words()}")
        return "".join(f"{line}\n" for line in lines)
