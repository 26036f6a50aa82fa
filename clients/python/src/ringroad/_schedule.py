import threading
import time
from typing import NamedTuple

from ._errors import RingroadError
from ._mapping import Placer
from ._moment import Moment
from ._plan_text import PlanText

# How far a wall clock may be from an announcement's timestamp, as it is read, and still be trusted to time the switch.
_CLOCKS_AGREE_MS = 250


def timestamp_now() -> int:
    """Returns the timestamp for a record that is about to be placed.

    A resize takes a record in its old partition for a late one if it is stamped at or after the switch. The clients
    would stamp it after it is placed, and the switch may come in between.
    """
    return time.time_ns() // 1_000_000


class Change(NamedTuple):
    """A change that producers confirm."""

    id: str
    #: The earliest that its announcement can have been written, or None if it has not been announced.
    announced_after: Moment | None


class Schedule:
    """The placer that one topic's plan puts in force, now and from its switch on. Any thread may ask."""

    def __init__(self, topic: str) -> None:
        self.plan: PlanText | None = None
        self.revision = 0
        self.change: Change | None = None
        #: Is known once ``placers`` has returned one that is announced.
        self.switch_delay_ms = 0
        self._topic = topic
        self._lock = threading.RLock()
        #: The placer in force, or None while a new plan is yet to be parsed or a switch is pending.
        self._stable_placer: Placer | None = None
        #: The latest that the plan can have been written. Its switch is timed from this.
        self._written_by = Moment(0, 0)
        self._now: Placer | None = None
        self._next: Placer | None = None

    def set_plan(self, plan: PlanText, timestamp_ms: int, last_in_touch: Moment | None = None) -> None:
        """Takes the next revision, which came after ``last_in_touch``. Without that, no change is confirmed."""
        with self._lock:
            read = Moment.now()
            self._written_by = Moment(timestamp_ms, read.elapsed_ms)
            if last_in_touch is None or not plan.word("confirm"):
                self.change = None
            elif abs(read.wall_ms - timestamp_ms) <= _CLOCKS_AGREE_MS:
                self.change = self._change_in(plan, self._written_by, last_in_touch)
            else:
                self._written_by = read
                self.change = self._change_in(plan, last_in_touch, last_in_touch)
            self.plan = plan
            self.revision = plan.revisions().get(self._topic, 0)
            self._stable_placer = self._now = None

    def placer(self) -> Placer | None:
        """Returns the placer for a record that is sent now, or None if the topic has no plan."""
        stable_placer = self._stable_placer
        return stable_placer if stable_placer is not None or self.plan is None else self.placers()[0]

    def placers(self) -> tuple[Placer | None, Placer | None]:
        """Returns that placer, and any that is announced. Once made, the switch stands, whatever the clocks do."""
        with self._lock:
            if self.plan is None:
                return None, None
            now = self._now or self._read(self.plan)
            if self._next is not None and self._written_by.age() >= self.switch_delay_ms:
                now, self._next = self._next, None
            self._now = now
            self._stable_placer = now if self._next is None else None
            return now, self._next

    def _change_in(self, plan: PlanText, written_after: Moment, last_in_touch: Moment) -> Change:
        change_id, *rounds = plan.words("confirm")
        if self.change is not None and self.change.id == change_id and self.change.announced_after is not None:
            return self.change
        if plan.words("switch"):
            return Change(change_id, written_after)
        missed_announcement = bool(rounds) and rounds[0] != "0"
        return Change(change_id, last_in_touch if missed_announcement else None)

    def _read(self, plan: PlanText) -> Placer:
        try:
            if reason := plan.too_new():
                raise ValueError(reason)
            if prefix := plan.word("mirrored"):
                raise ValueError(
                    f"the plan topic is a mirror's copy. Run 'ringroad topics restore --prefix {prefix}'"
                    " on this cluster, and use the plan topic that it writes"
                )
            switch_delay_ms = plan.switch_delay_ms()
            self._next = None if switch_delay_ms is None else Placer(plan.mapping("next"))
            self.switch_delay_ms = switch_delay_ms or 0
            return Placer(plan.mapping("now"))
        except ValueError as e:
            raise RingroadError(f"The plan of topic {self._topic} cannot be followed: {e}") from None
