"""One producer's topics, and the threads that follow the plans and answer calls for it."""

from collections.abc import Callable

from ._answer_queue import AnswerQueue, AnswerWriter
from ._answering import Answering
from ._errors import RingroadError
from ._fork import register_fork_listener
from ._identity import ProducerIdentity
from ._metrics import PlanMetrics
from ._participation import Participation
from ._plan_follower import PlanFollower, PlanTopicReader
from ._producer_topic import ProducerTopic
from ._settings import Settings

# No client waits longer than this many seconds, about 24 days, even if its setting is infinite.
_LONGEST_BLOCK = 2**31 / 1000


class ProducerTopics:
    def __init__(
        self,
        settings: Settings,
        identity: ProducerIdentity,
        reader: Callable[[str], PlanTopicReader],
        writer: Callable[[str], AnswerWriter],
        max_block: float,
    ) -> None:
        self._settings = settings
        self._max_block = min(max_block, _LONGEST_BLOCK)
        self._participation = Participation(
            fails_out_of_touch=settings.out_of_touch == "fail",
            max_block_ms=round(self._max_block * 1000),
            plan_topic=settings.plan_topic,
        )
        self._by_name: dict[str, ProducerTopic] = {}
        self._unusable = ""
        self._threads: tuple[PlanFollower, Answering] | None = None
        register_fork_listener(self)
        if settings.follows_plans:
            plan_reader = reader(settings.plan_topic)
            answers_topic = f"{settings.plan_topic}-answers"
            queue = AnswerQueue(answers_topic, writer(answers_topic))
            answering = Answering(self._participation, queue, lambda: identity.lines(settings.out_of_touch))
            follower = PlanFollower(self._participation, settings.plan_topic, plan_reader, answering.wake)
            self._threads = (follower, answering)

    def get(self, topic: str) -> ProducerTopic:
        """The first call waits for the plans."""
        if self._unusable:
            raise RingroadError(f"The plans are no longer followed, since {self._unusable}")
        return self._by_name.get(topic) or self._add(topic)

    def known(self, topic: str) -> ProducerTopic | None:
        """Returns a topic that has been sent to. It neither waits nor raises an error."""
        return self._by_name.get(topic)

    def is_called(self) -> bool:
        """Says whether anybody would hear that the producer is closed."""
        return self._threads is not None and self._participation.is_called()

    def metrics(self) -> dict[str, PlanMetrics]:
        return {name: known.participant.metrics() for name, known in self._by_name.copy().items() if known.participant}

    def close(self) -> None:
        """Sends the last answers, so the producer's records should have been flushed."""
        self._unusable = "close() was called"
        threads = self._threads or ()
        for thread in threads:
            thread.stop()
        # The garbage collector may call this on one of those threads, while that holds a lock that the others need.
        if not any(thread.is_current_thread() for thread in threads):
            for thread in threads:
                thread.join()

    def _add(self, topic: str) -> ProducerTopic:
        own = self._settings.for_topic(topic) if self._settings.places(topic) else None
        participant = None
        if self._threads is not None:
            follower, answering = self._threads
            if not self._by_name:
                follower.wait(self._max_block)
            participant = self._participation.participant(topic)
            answering.wake()
        schedule = self._participation.plans._schedule(topic)
        return self._by_name.setdefault(topic, ProducerTopic(topic, schedule, own, participant))

    def _after_fork(self) -> None:
        """The threads are not in a forked process, and their locks may be held for good."""
        if self._threads is not None:
            self._threads = None
            self._unusable = "this process was forked; make the partitioner after the fork"
