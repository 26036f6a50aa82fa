from ._errors import RingroadError
from ._moment import Moment
from ._plan_text import PlanText
from ._schedule import Schedule


class Plans:
    """The plan in force for each topic, for a client that this package has no adapter for.

    Give it every record of partition 0 of the plan topic, up to the end before the first send, and then each new one
    within a second. One thread may do that while others ask. Given the plan topic's name, it also notices if that is a
    mirror's copy.
    """

    def __init__(self, plan_topic: str = "") -> None:
        #: Each start of the plan topic's name that a mirror could have put there.
        self._prefixes = [plan_topic[:end] for end in range(2, len(plan_topic)) if plan_topic[end - 1] in ".-_"]
        self._header: PlanText | None = None
        self._revisions: dict[str, tuple[str, int]] = {}
        self._schedules: dict[str, Schedule] = {}

    def accept(self, key: bytes | None, value: bytes | None, timestamp_ms: int) -> None:
        """Takes the next record of the plan topic."""
        self._accept(key, value, timestamp_ms, None)

    def partition(self, topic: str, key: bytes) -> int | None:
        """Returns the partition for a record that is sent now, or None if the topic has no plan."""
        if reason := self._unusable_reason():
            raise RingroadError(f"Cannot use the plan topic: {reason}")
        placer = self._schedule(topic).placer()
        return None if placer is None else placer.partition(key)

    def _accept(self, key: bytes | None, value: bytes | None, timestamp_ms: int, last_in_touch: Moment | None) -> None:
        text = PlanText(value or b"")
        if text.version == 0:
            return
        if key == b"header":
            self._header = text
            return
        log = text.word("log")
        for topic, revision in text.revisions().items():
            known = self._revisions.get(topic)
            if known is None or known[0] != log or known[1] < revision:
                self._revisions[topic] = (log, revision)
                self._schedule(topic).set_plan(text, timestamp_ms, last_in_touch)
                self._stand_in_for_copies_of(topic)

    def _stand_in_for_copies_of(self, topic: str) -> None:
        """A mirror leaves the names inside the plans as they are, so a copy gets a plan that fails its sends."""
        for prefix in self._prefixes:
            if prefix + topic not in self._revisions:
                self._schedule(prefix + topic).set_plan(PlanText(f"ringroad 1\nmirrored {prefix}\n".encode()), 0)

    def _schedule(self, topic: str) -> Schedule:
        return self._schedules.get(topic) or self._schedules.setdefault(topic, Schedule(topic))

    def _restart(self) -> None:
        """Prepares to read what may be another topic from its start. The plans stay until others replace them."""
        self._header = None

    def _unusable_reason(self) -> str | None:
        """Says why a topic that has no plan here cannot be taken to have none."""
        if self._header is None:
            return (
                "it has no header record, so it was not made by 'ringroad topics manage'."
                " If it was deleted and made again, its plans are lost"
            )
        return self._header.too_new()
