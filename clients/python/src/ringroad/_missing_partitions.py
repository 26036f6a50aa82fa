"""Tells a topic that was deleted and made again from one whose metadata is only stale, by Kafka's topic id."""

import time
from collections.abc import Callable
from uuid import UUID

from ._errors import RingroadError
from ._mapping import Placer
from ._plan_text import PlanText
from ._schedule import Schedule

# The brokers' answer stands for this many seconds, so that failing sends do not each wait for another.
_ANSWER_MAX_AGE = 1.0
# Brokers that have no topic ids show this one.
_NO_ID = UUID(int=0)


class MissingPartitions:
    """Compares a topic's id with the one in its plan. Where either is not known, it takes the topic for the same."""

    def __init__(self, topic: str, schedule: Schedule) -> None:
        self._topic = topic
        self._schedule = schedule
        self._answer: tuple[PlanText | None, float, UUID | None] = (None, 0.0, None)

    def id_differs(self, found: UUID | None) -> bool:
        """Says whether an id is that of another topic than the plan's. Under stale metadata, that is an older one."""
        plan = self._schedule.plan
        planned = None if plan is None else plan.topic_id(self._topic)
        return planned not in (None, _NO_ID) and found not in (None, _NO_ID) and found != planned

    def was_made_again(self, ask_brokers: Callable[[], UUID | None]) -> bool:
        """Goes by an id that the brokers have given in the last second, and since the plan was read."""
        plan = self._schedule.plan
        if plan is None:
            return False
        asked_under, asked_at, found = self._answer
        if asked_under is not plan or time.monotonic() - asked_at > _ANSWER_MAX_AGE:
            found = ask_brokers()
            self._answer = (plan, time.monotonic(), found)
        return self.id_differs(found)

    def error(self, partitions: int, placer: Placer) -> RingroadError:
        return RingroadError(
            f"Topic {self._topic} has {partitions} partitions, but its plan needs {placer.mapping.active},"
            " so it was deleted and made again. Run 'ringroad topics manage' for it again"
        )
