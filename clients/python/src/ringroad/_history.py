"""Works out each topic's changes from the records of the plan topic. docs/internals/formats.md has the rules."""

import re
from typing import NamedTuple

from ._plan_text import PlanText
from ._plans import Plans

_FIRST_LINE = "ringroad-history"
# Every plan with an open change has this flaw, which is only there to stop the command of release 0.2.
_NO_FLAW = "UPGRADE_RINGROAD_TO_READ_THIS_PLAN"
_PARTITION_AND_OFFSET = re.compile("([0-9]{1,9}):([0-9]{1,18})")


class HistoryEntry(NamedTuple):
    """One change of one topic, by partition."""

    #: In each partition that keys went to, the offset from which their records lie.
    starts: dict[int, int]
    #: In each partition that keys left, the offset before which their records lie. None until the change has taken it.
    cut: dict[int, int] | None


class History:
    """Is given every record of the plan topic. What cannot be read raises ValueError when it is asked for."""

    def __init__(self) -> None:
        self._plans = Plans()
        #: The history records by key, in the order of the log.
        self._records: dict[bytes | None, PlanText] = {}

    def accept(self, key: bytes | None, value: bytes | None) -> None:
        if value is None:
            self._records.pop(key, None)
        elif (record := PlanText(value, _FIRST_LINE)).version:
            self._records[key] = record
        else:
            self._plans.accept(key, value, 0)

    def doubt(self) -> str | None:
        """Says why a topic with no plan here cannot be taken to have none, once all records are read."""
        return self._plans._unusable_reason()

    def is_managed(self, topic: str) -> bool:
        return self._plan(topic) is not None

    def changes(self, topic: str) -> list[HistoryEntry]:
        """Returns a topic's changes, oldest first, with the open one once its switch is announced."""
        plan = self._plan(topic)
        if plan is None:
            return []
        _require_known_version(plan)
        by_change: dict[str, PlanText] = {}
        for record in self._records.values():
            if topic in record.revisions() and _topic_id(record, topic) == _topic_id(plan, topic):
                _require_known_version(record)
                first = by_change.setdefault(record.word("change"), record)
                if record.revisions()[topic] > first.revisions()[topic]:
                    by_change[record.word("change")] = record
        finished = sorted(by_change.values(), key=lambda record: record.revisions()[topic])
        changes = [HistoryEntry(_offsets(text, "start", topic), _offsets(text, "cut", topic)) for text in finished]
        if _moves_keys(plan.words("change")) and plan.word("change") not in by_change:
            changes.append(HistoryEntry(_offsets(plan, "gate", topic), _final_cut(plan, topic)))
        return changes

    def complete_from(self, topic: str) -> dict[int, int]:
        """Returns the offsets below which a topic has records from a time whose changes may not be recorded."""
        plan = self._plan(topic)
        if plan is None:
            return {}
        # Release 0.2 drops the line 'history', and moves 'since' on with each change.
        changed_by_old_command = not plan.lines("history") and plan.revisions()[topic] > 1
        return _offsets(plan, "since" if changed_by_old_command else "history", topic)

    def _plan(self, topic: str) -> PlanText | None:
        return self._plans._schedule(topic).plan


def _moves_keys(change: list[str]) -> bool:
    """The words are an open change's. One that is opening its gate with no time of a switch has been called off."""
    return len(change) > 4 and change[2] != "shutting" and not (change[2] == "opening" and change[4] == "0")


def _final_cut(plan: PlanText, topic: str) -> dict[int, int] | None:
    """After a flaw, only the history record has the cut that counts."""
    flawless = all(flaw[:1] == [_NO_FLAW] for flaw in plan.lines("flaw"))
    return _offsets(plan, "cut", topic) if flawless and plan.lines("cut") else None


def _topic_id(text: PlanText, topic: str) -> list[str]:
    return next(words[2:3] for words in text.lines("topic") if words[:1] == [topic])


def _offsets(text: PlanText, line: str, topic: str) -> dict[int, int]:
    offsets = {}
    for word in (word for words in text.lines(line) if words[:1] == [topic] for word in words[1:]):
        match = _PARTITION_AND_OFFSET.fullmatch(word)
        if match is None:
            raise ValueError(f"its line '{line}' is damaged")
        offsets[int(match[1])] = int(match[2])
    return offsets


def _require_known_version(text: PlanText) -> None:
    if reason := text.too_new():
        raise ValueError(reason)
