"""A record of the plan topic, as docs/internals/formats.md spells it."""

import base64
import re
from collections.abc import Collection
from uuid import UUID

from ._hashes import ADOPTED
from ._mapping import Mapping, SlotOverride
from ._ring import LAYOUTS

VERSION = 1
_NUMBER = re.compile("[0-9]{1,9}")
_TOPIC_ID = re.compile("[A-Za-z0-9_-]{22}")


class PlanText:
    """Lines of words, each line named by its first. What cannot be read raises ValueError."""

    def __init__(self, value: bytes, first_line: str = "ringroad") -> None:
        self._lines = [line.split(" ") for line in value.decode("latin-1").split("\n")]
        #: 0 for a record that does not start with that line.
        self.version = (self.number(first_line) or 0) if self._lines[0][0] == first_line else 0

    def too_new(self) -> str | None:
        if self.version <= VERSION:
            return None
        return f"it has format version {self.version}, and this Ringroad reads up to {VERSION}; upgrade Ringroad"

    def lines(self, name: str) -> list[list[str]]:
        """Returns the words of every line of that name."""
        return [line[1:] for line in self._lines if line[0] == name]

    def words(self, name: str) -> list[str]:
        return next((line[1:] for line in self._lines if line[0] == name), [])

    def word(self, name: str) -> str:
        return next(iter(self.words(name)), "")

    def number(self, name: str) -> int | None:
        """Returns the first word of a line, if that is a number."""
        word = self.word(name)
        return int(word) if _NUMBER.fullmatch(word) else None

    def revisions(self) -> dict[str, int]:
        topics: dict[str, int] = {}
        for line in self._lines:
            if line[0] == "topic" and len(line) >= 3 and _NUMBER.fullmatch(line[2]):
                topics.setdefault(line[1], int(line[2]))
        return topics

    def topic_id(self, topic: str) -> UUID | None:
        """Returns Kafka's id of the topic that the plan was made for, if it has one."""
        for line in self._lines:
            if line[:2] == ["topic", topic] and len(line) >= 4 and _TOPIC_ID.fullmatch(line[3]):
                return UUID(bytes=base64.urlsafe_b64decode(line[3] + "=="))
        return None

    def switch_delay_ms(self) -> int | None:
        """Returns the milliseconds from the record's timestamp to its switch, if it announces one."""
        return _number(self.word("switch")) if self.words("switch") else None

    def mapping(self, name: str) -> Mapping:
        words = self.words(name)
        if len(words) < 8:
            raise ValueError(f"its line '{name}' is missing or cut short")
        vnodes, ring, active, adopted_at = map(_number, words[1:5])
        tags, skips = (_one_of(word, ("true", "false")) == "true" for word in words[6:8])
        layout, adopted_hash = _one_of(words[0], LAYOUTS), _one_of(words[5], ADOPTED)
        overrides = tuple(map(_slot_override, words[8:]))
        return Mapping(layout, vnodes, ring, active, adopted_at, adopted_hash, tags, skips, overrides)


def _slot_override(word: str) -> SlotOverride:
    parts = re.split("[:-]", word)
    if len(parts) != 4:
        raise ValueError("one of its slot overrides is not four numbers")
    return SlotOverride(*map(_number, parts))


def _number(word: str) -> int:
    if not _NUMBER.fullmatch(word):
        raise ValueError("it has a word where a number belongs")
    return int(word)


def _one_of(word: str, choices: Collection[str]) -> str:
    if word not in choices:
        raise ValueError(f"it has a word that is none of {', '.join(choices)}")
    return word
