import logging
import threading
import time

from ._errors import RingroadError
from ._mapping import Placer
from ._plan_text import PlanText

_log = logging.getLogger("ringroad")


def timestamp_now() -> int:
    """Returns the timestamp for a record that is about to be placed.

    A resize takes a record in its old partition for a late one if it is stamped at or after the switch. The clients
    would stamp it after it is placed, and the switch may come in between.
    """
    return time.time_ns() // 1_000_000


class Schedule:
    """The placer that one topic's plan puts in force, now and from its switch on. Any thread may ask."""

    def __init__(self, topic: str) -> None:
        #: The placer in force, or None while a new plan is yet to be parsed or a switch is pending.
        self.stable_placer: Placer | None = None
        self.plan: PlanText | None = None
        self._topic = topic
        self._lock = threading.Lock()
        self._written_at = self._received_at = self._switch_delay_ms = 0.0
        self._now: Placer | None = None
        self._next: Placer | None = None
        self._logged: Placer | None = None

    def set_plan(self, plan: PlanText, timestamp_ms: int) -> None:
        with self._lock:
            self.plan = plan
            self.stable_placer = self._now = None
            self._written_at = timestamp_ms
            self._received_at = time.monotonic() * 1000

    def placer(self) -> Placer | None:
        """Returns the placer for a record that is sent now, or None if the topic has no plan."""
        stable_placer = self.stable_placer
        if stable_placer is not None or self.plan is None:
            return stable_placer
        with self._lock:
            now = self._now or self._read(self.plan)
            if self._next is not None and self._is_due():
                now, self._next = self._next, None
            self._now = now
            self.stable_placer = now if self._next is None else None
            if now is not self._logged and (self._logged is None or now.mapping != self._logged.mapping):
                _log.info("Topic %s follows its plan: %s", self._topic, now.mapping)
            self._logged = now
            return now

    def _is_due(self) -> bool:
        """The second clock keeps one that is far behind from holding up the change."""
        since_written = round(time.time() * 1000) - self._written_at
        return max(since_written, time.monotonic() * 1000 - self._received_at) >= self._switch_delay_ms

    def _read(self, plan: PlanText) -> Placer:
        try:
            if reason := plan.too_new():
                raise ValueError(reason)
            switch_delay_ms = plan.switch_delay_ms()
            self._next = None if switch_delay_ms is None else Placer(plan.mapping("next"))
            self._switch_delay_ms = switch_delay_ms or 0
            return Placer(plan.mapping("now"))
        except ValueError as e:
            raise RingroadError(f"The plan of topic {self._topic} cannot be followed: {e}") from None
