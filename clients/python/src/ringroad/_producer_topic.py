"""What one producer knows of one topic: its plan, or else its settings."""

import logging
import time
from collections.abc import Callable
from typing import Literal

from ._errors import RingroadError
from ._mapping import Placer
from ._missing_partitions import MissingPartitions
from ._participant import Claim, Hold, Participant
from ._schedule import Schedule
from ._settings import OUT_OF_TOUCH, TopicSettings

# A partition count that falls is taken for stale metadata for this many seconds, and then for a new topic.
_STALE_METADATA_GRACE = 30.0
#: Seconds between two tries of a record that has to wait.
WAITING_TURN = 0.002
_log = logging.getLogger("ringroad")


class ProducerTopic:
    """Places one topic, by its plan or else by its settings. It has no participant if plans are not followed."""

    def __init__(
        self, topic: str, schedule: Schedule, settings: TopicSettings | None, participant: Participant | None = None
    ) -> None:
        self.topic = topic
        self.schedule = schedule
        self.settings = settings
        self.participant = participant
        self.missing = MissingPartitions(topic, schedule)
        #: Rises whenever a record waits.
        self.waits = 0
        self._by_settings: tuple[int, Placer] | None = None
        self._count_fell_at: float | None = None
        self._logged: Placer | None = None

    def claim(self, key: bytes | None, value: str | bytes | None) -> Claim | None:
        """Places a record by the plan, or returns None if it has no key or no plan. Then ``placer`` says what to do.

        It first waits for as long as the record must, on the caller's thread, which keeps the caller's order.
        """
        while isinstance(outcome := self.try_to_claim(key, value), Hold):
            self.waits += 1
            time.sleep(WAITING_TURN)
        return outcome

    def try_to_claim(self, key: bytes | None, value: str | bytes | None) -> Claim | Literal[Hold.WAIT] | None:
        """Does what ``claim`` does, but leaves the waiting to its caller."""
        participant = self.participant
        if participant is None or ((key is None or self.schedule.plan is None) and participant.contact.is_in_touch()):
            return None
        outcome = participant.place(key, value)
        if outcome is Hold.WAIT:
            return outcome
        if outcome is Hold.CLOSED:
            raise RingroadError("This producer has told a resize that it is closed, so it places no more records")
        if outcome is Hold.OUT_OF_TOUCH:
            raise RingroadError(
                f"This producer is out of touch with the plan of topic {self.topic}, and has {OUT_OF_TOUCH}=fail."
                " Check the plan topic's leader, and this producer's Read on it"
            )
        if outcome is not None and outcome.placer is not self._logged:
            self._log_if_changed(outcome.placer)
        return outcome

    def placer(self, count: Callable[[], int]) -> Placer | None:
        """Returns None for a topic that is the client's to place. It asks for the count only to apply settings."""
        placer = self.schedule.placer()
        if placer is not self._logged:
            self._log_if_changed(placer)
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

    def _log_if_changed(self, placer: Placer | None) -> None:
        """No lock is held here, since a log handler may itself send with this producer."""
        before, self._logged = self._logged, placer
        if placer is not None and (before is None or before.mapping != placer.mapping):
            _log.info("Topic %s follows its plan: %s", self.topic, placer.mapping)
