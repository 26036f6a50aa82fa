"""What one producer knows of each topic: its plan, or else its settings."""

import logging
import time
from collections.abc import Callable

from ._errors import RingroadError
from ._fork import register_fork_listener
from ._mapping import Placer
from ._missing_partitions import MissingPartitions
from ._plan_follower import PlanFollower, PlanTopicReader
from ._plans import Plans
from ._schedule import Schedule
from ._settings import Settings, TopicSettings

# A partition count that falls is taken for stale metadata for this many seconds, and then for a new topic.
_STALE_METADATA_GRACE = 30.0
_log = logging.getLogger("ringroad")


class ProducerTopic:
    """Places one topic, by its plan or else by its settings."""

    def __init__(self, topic: str, schedule: Schedule, settings: TopicSettings | None) -> None:
        self.topic = topic
        self.schedule = schedule
        self.settings = settings
        self.missing = MissingPartitions(topic, schedule)
        self._by_settings: tuple[int, Placer] | None = None
        self._count_fell_at: float | None = None

    def placer(self, count: Callable[[], int]) -> Placer | None:
        """Returns None for a topic that is the client's to place. It asks for the count only to apply settings."""
        placer = self.schedule.placer()
        if placer is not None or self.settings is None:
            return placer
        partitions, known = count(), self._by_settings
        if known is not None and partitions < known[0]:
            self._count_fell_at = self._count_fell_at or time.monotonic()
            if time.monotonic() - self._count_fell_at < _STALE_METADATA_GRACE:
                return known[1]
        self._count_fell_at = None
        if known is None or partitions != known[0]:
            known = self._by_settings = (partitions, self.settings.placer(self.topic, partitions))
            _log.info("Topic %s uses %s", self.topic, known[1].mapping)
        return known[1]


class ProducerTopics:
    def __init__(self, settings: Settings, reader: Callable[[str], PlanTopicReader], max_block: float) -> None:
        self._settings = settings
        self._max_block = max_block
        self._plans = Plans()
        self._by_name: dict[str, ProducerTopic] = {}
        self._unusable = ""
        register_fork_listener(self)
        topic = settings.plan_topic
        self._follower = PlanFollower(self._plans, topic, reader(topic)) if settings.follows_plans else None

    def get(self, topic: str) -> ProducerTopic:
        """The first call waits for the plans."""
        if self._unusable:
            raise RingroadError(f"The plans are no longer followed, since {self._unusable}")
        known = self._by_name.get(topic)
        if known is not None:
            return known
        if self._follower is not None and not self._by_name:
            self._follower.wait(self._max_block)
        own = self._settings.for_topic(topic) if self._settings.places(topic) else None
        return self._by_name.setdefault(topic, ProducerTopic(topic, self._plans._schedule(topic), own))

    def known(self, topic: str) -> ProducerTopic | None:
        """Returns a topic that has been sent to. It neither waits nor raises an error."""
        return self._by_name.get(topic)

    def close(self) -> None:
        self._unusable = "close() was called"
        if self._follower is not None:
            self._follower.close()

    def _after_fork(self) -> None:
        """The follower's thread is not in a forked process, and its locks may be held for good."""
        if self._follower is not None:
            self._follower = None
            self._unusable = "this process was forked; make the partitioner after the fork"
