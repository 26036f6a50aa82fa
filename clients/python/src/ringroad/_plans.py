from ._errors import RingroadError
from ._moment import Moment
from ._plan_text import PlanText
from ._schedule import Schedule


class Plans:
    """The plan in force for each topic, for a client that this package has no adapter for.

    Give it every record of partition 0 of the plan topic, up to the end before the first send, and then each new one
    within a second. One thread may do that while others ask.
    """

    def __init__(self) -> None:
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
