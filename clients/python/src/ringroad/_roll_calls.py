from typing import NamedTuple

from ._moment import Moment
from ._plan_text import PlanText

_KEY_PREFIX = b"roll-call-"
_LONGEST_MS = 3_600_000
_MOST_OPEN = 16
# A command that dies leaves no tombstone. Producers that start later go by its timestamp, with this much doubt.
_CLOCK_ERROR_MS = 600_000


class RollCall(NamedTuple):
    id: str
    round_number: int
    topics: frozenset[str]
    read_at: Moment
    lasts_ms: int


class RollCalls:
    """The roll calls that are open in a plan topic. It needs its owner's lock."""

    def __init__(self) -> None:
        self._open: dict[str, RollCall] = {}

    def accept(self, key: bytes | None, value: bytes | None, timestamp_ms: int) -> None:
        """Takes any record of the plan topic."""
        if key is None or not key.startswith(_KEY_PREFIX):
            return
        call_id = key.decode("latin-1")
        if value is None:
            self._open.pop(call_id, None)
            return
        text = PlanText(value, "ringroad-roll-call")
        round_number, lasts_ms = text.number("round"), text.number("lasts")
        if text.version != 1 or round_number is None or lasts_ms is None:
            return
        call = RollCall(
            call_id, round_number, frozenset(text.words("topics")), Moment.now(), min(lasts_ms, _LONGEST_MS)
        )
        is_recent = call.read_at.wall_ms - timestamp_ms <= call.lasts_ms + _CLOCK_ERROR_MS
        if is_recent and (call_id in self._open or len(self._open) < _MOST_OPEN):
            self._open[call_id] = call

    def expire(self) -> None:
        """Ends those whose command has not been heard of for as long as it said."""
        self._open = {call.id: call for call in self._open.values() if call.read_at.age() <= call.lasts_ms}

    def of(self, topic: str) -> list[RollCall]:
        return [call for call in self._open.values() if topic in call.topics]
