"""What one producer knows of each topic: its plan, or else its settings."""

import logging
import time
from collections.abc import Callable

from ._errors import RingroadError
from ._feed import Feed, Reader
from ._fork import tell_of_forks
from ._identity import TopicIdentity
from ._mapping import Placer
from ._plans import Plans
from ._schedule import Schedule
from ._settings import Settings, TopicSettings

# A partition count that falls is taken for stale metadata for this many seconds, and then for a new topic.
_DOUBT = 30.0
_log = logging.getLogger("ringroad")


class Route:
    def __init__(self, topic: str, schedule: Schedule, settings: TopicSettings | None) -> None:
        self.topic = topic
        self.schedule = schedule
        self.settings = settings
        self.identity = TopicIdentity(topic, schedule)
        self._static: tuple[int, Placer] | None = None
        self._fell_at: float | None = None

    def placer(self, count: Callable[[], int]) -> Placer | None:
        """Returns None for a topic that is the client's to place. It asks for the count only to apply settings."""
        placer = self.schedule.placer()
        if placer is not None or self.settings is None:
            return placer
        partitions, known = count(), self._static
        if known is not None and partitions < known[0]:
            self._fell_at = self._fell_at or time.monotonic()
            if time.monotonic() - self._fell_at < _DOUBT:
                return known[1]
        self._fell_at = None
        if known is None or partitions != known[0]:
            known = self._static = (partitions, self.settings.placer(self.topic, partitions))
            _log.info("Topic %s uses %s", self.topic, known[1].mapping)
        return known[1]


class Routes:
    def __init__(self, settings: Settings, reader: Callable[[str], Reader], patience: float) -> None:
        self._settings = settings
        self._patience = patience
        self._plans = Plans()
        self._routes: dict[str, Route] = {}
        self._unusable = ""
        tell_of_forks(self)
        topic = settings.plan_topic
        self._feed = Feed(self._plans, topic, reader(topic)) if settings.follows_plans else None

    def get(self, topic: str) -> Route:
        """The first call waits for the plans."""
        if self._unusable:
            raise RingroadError(f"The plans are no longer followed, since {self._unusable}")
        known = self._routes.get(topic)
        if known is not None:
            return known
        if self._feed is not None and not self._routes:
            self._feed.wait(self._patience)
        own = self._settings.for_topic(topic) if self._settings.places(topic) else None
        return self._routes.setdefault(topic, Route(topic, self._plans._schedule(topic), own))

    def known(self, topic: str) -> Route | None:
        """Returns the route of a topic that has been sent to. It neither waits nor raises an error."""
        return self._routes.get(topic)

    def close(self) -> None:
        self._unusable = "close() was called"
        if self._feed is not None:
            self._feed.close()

    def _after_fork(self) -> None:
        """The feed's thread is not in a forked process, and its locks may be held for good."""
        if self._feed is not None:
            self._feed = None
            self._unusable = "this process was forked; make the partitioner after the fork"
