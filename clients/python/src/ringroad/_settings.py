"""The ringroad.* settings of docs/reference/partitioner.md."""

import collections.abc
import difflib
import re
from collections.abc import Callable, Collection

from ._errors import RingroadError
from ._hashes import ADOPTED
from ._mapping import Mapping, Placer
from ._ring import LAYOUTS, MAX_PARTITIONS

Given = collections.abc.Mapping[str, object]

_PLAN_TOPIC = "ringroad.plan.topic"
_FOLLOW_PLANS = "ringroad.follow.plans"
OUT_OF_TOUCH = "ringroad.out.of.touch"
_DEFAULTS = {
    "layout": "slots",
    "vnodes": "150",
    "adopt.partitions": "none",
    "adopt.hash": "murmur2",
    "active.partitions": "all",
    "key.tags": "false",
    "key.skip.schema.id": "false",
}
_GENERAL = [f"ringroad.{setting}" for setting in _DEFAULTS]
_TOPIC = "[a-zA-Z0-9._-]{1,249}"
_FOR_TOPIC = re.compile(rf"ringroad\.topic\.({_TOPIC})\.(?:{'|'.join(map(re.escape, _DEFAULTS))})")
_TRUTHS = ("true", "false")


def placement(settings: Given, topic: str, partitions: int) -> Callable[[bytes], int]:
    """Returns the function from a serialized key to its partition, under static ``ringroad.*`` settings.

    With no settings that is the plain ring. It knows nothing of plans.
    """
    return Settings(settings).for_topic(topic).placer(topic, partitions).partition


def is_ringroad_setting(name: str) -> bool:
    return name.lower().startswith("ringroad.")


class Settings:
    """All of one producer's, checked as they are read. Names that do not start with ``ringroad.`` are left alone."""

    def __init__(self, given: Given) -> None:
        values = {
            name: str(value).strip() for name, value in given.items() if is_ringroad_setting(name) and value is not None
        }
        self.plan_topic = values.pop(_PLAN_TOPIC, "_ringroad")
        if not re.fullmatch(_TOPIC, self.plan_topic):
            raise RingroadError(f"{_PLAN_TOPIC}={self.plan_topic!r} is no topic name; use letters, digits and . _ -")
        self.follows_plans = _one_of(_FOLLOW_PLANS, values.pop(_FOLLOW_PLANS, "true"), _TRUTHS) == "true"
        self.out_of_touch = _one_of(OUT_OF_TOUCH, values.pop(OUT_OF_TOUCH, "keep"), ("keep", "fail"))
        topics = {_topic_of(name) for name in values if name not in _GENERAL}
        self._any_general = any(name in values for name in _GENERAL)
        self._general = TopicSettings(values, None)
        self._by_topic = {topic: TopicSettings(values, topic) for topic in sorted(topics)}
        if not any(own.adopted_at for own in self._by_topic.values()):
            self._general.refuse_hash_without_adoption()

    def places(self, topic: str) -> bool:
        return self._any_general or topic in self._by_topic

    def for_topic(self, topic: str) -> "TopicSettings":
        return self._by_topic.get(topic, self._general)


class TopicSettings:
    """Those in force for one topic. Errors name each as the user spelt it."""

    def __init__(self, values: dict[str, str], topic: str | None) -> None:
        self._values = values
        self._topic = topic
        self._layout = self._one_of("layout", LAYOUTS)
        self._vnodes = self._number("vnodes", 10_000)
        self.adopted_at = self._count("adopt.partitions")
        self._hash = self._one_of("adopt.hash", ADOPTED)
        self._active = self._count("active.partitions")
        self._tags = self._one_of("key.tags", _TRUTHS) == "true"
        self._skips = self._one_of("key.skip.schema.id", _TRUTHS) == "true"
        narrowing = {"key.tags": self._tags, "key.skip.schema.id": self._skips, "layout": self._layout == "redis"}
        for setting, on in narrowing.items():
            if on and self.adopted_at:
                raise RingroadError(
                    f"{self._show(setting)} cannot be used with {self._show('adopt.partitions')},"
                    " because the old partitioner hashed whole keys; remove one of the two"
                )
        if 0 < self._active < self.adopted_at:
            raise RingroadError(
                f"{self._show('active.partitions')} is below {self._show('adopt.partitions')},"
                f" where adopted keys stay; use {self.adopted_at} or more"
            )
        if self._name("adopt.hash") not in _GENERAL:
            self.refuse_hash_without_adoption()

    def refuse_hash_without_adoption(self) -> None:
        if not self.adopted_at and self._hash != "murmur2":
            raise RingroadError(
                f"{self._show('adopt.hash')} does nothing without {self._name('adopt.partitions')};"
                " set that to the topic's partition count, or remove the hash"
            )

    def placer(self, topic: str, partitions: int) -> Placer:
        for setting, count in ("adopt.partitions", self.adopted_at), ("active.partitions", self._active):
            if count > partitions:
                raise RingroadError(
                    f"{self._show(setting)} is above the {partitions} partitions of topic {topic};"
                    f" ringroad.topic.{topic}.{setting} sets it for this topic alone"
                )
        used = self._active or partitions
        try:
            return Placer(
                Mapping(self._layout, self._vnodes, used, used, self.adopted_at, self._hash, self._tags, self._skips)
            )
        except ValueError as e:
            raise RingroadError(
                f"Topic {topic} does not fit a ring: {e}. Lower ringroad.active.partitions or ringroad.vnodes"
            ) from None

    def _one_of(self, setting: str, choices: Collection[str]) -> str:
        return _one_of(self._name(setting), self._value(setting), choices)

    def _count(self, setting: str) -> int:
        return 0 if self._value(setting).lower() == _DEFAULTS[setting] else self._number(setting, MAX_PARTITIONS)

    def _number(self, setting: str, most: int) -> int:
        value = self._value(setting)
        if not (re.fullmatch("[0-9]{1,9}", value) and 1 <= int(value) <= most):
            raise RingroadError(f"{self._show(setting)} is not valid; use a whole number from 1 to {most}")
        return int(value)

    def _show(self, setting: str) -> str:
        return f"{self._name(setting)}={self._value(setting)}"

    def _value(self, setting: str) -> str:
        return self._values.get(self._name(setting), _DEFAULTS[setting])

    def _name(self, setting: str) -> str:
        own = f"ringroad.topic.{self._topic}.{setting}"
        return own if self._topic is not None and own in self._values else f"ringroad.{setting}"


def _topic_of(name: str) -> str:
    if match := _FOR_TOPIC.fullmatch(name):
        return match[1]
    for_topic = [f"ringroad.topic.TOPIC.{setting}" for setting in _DEFAULTS]
    known = [*_GENERAL, _PLAN_TOPIC, _FOLLOW_PLANS, OUT_OF_TOUCH, *for_topic]
    raise RingroadError(f"Unknown setting {name}; did you mean {difflib.get_close_matches(name, known, 1, 0)[0]}?")


def _one_of(name: str, value: str, choices: Collection[str]) -> str:
    if value.lower() not in choices:
        raise RingroadError(f"{name}={value} is not valid; use one of {', '.join(choices)}")
    return value.lower()
