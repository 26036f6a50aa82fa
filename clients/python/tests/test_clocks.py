import time

import pytest

from ringroad._plan_text import PlanText
from ringroad._producer_topic import ProducerTopic
from ringroad._schedule import Schedule
from ringroad._settings import Settings

ANNOUNCED = b"""ringroad 1
now slots 150 2 2 0 murmur2 false false
next slots 150 3 3 0 murmur2 false false
switch 3000
"""


@pytest.fixture
def clocks(monkeypatch):
    seconds = {"wall": 0, "elapsed": 1}
    monkeypatch.setattr(time, "time", lambda: seconds["wall"])
    monkeypatch.setattr(time, "monotonic", lambda: seconds["elapsed"])
    return seconds


@pytest.mark.parametrize(("clock", "due"), [("wall", 103), ("elapsed", 4)])
def test_either_clock_brings_the_switch_and_it_stands(clocks, clock, due):
    schedule = Schedule("t")
    schedule.set_plan(PlanText(ANNOUNCED), 100_000)
    seen = []
    for clocks[clock] in due - 0.001, due, 0:
        seen.append(schedule.placer().mapping.active)
    assert seen == [2, 3, 3]


def test_a_count_that_falls_is_believed_after_half_a_minute(clocks):
    producer_topic = ProducerTopic("t", Schedule("t"), Settings({}).for_topic("t"))
    seen = []
    for clocks["elapsed"], count in (1, 5), (2, 4), (20, 5), (21, 4), (50, 4), (51, 4):
        seen.append(producer_topic.placer(lambda count=count: count).mapping.active)
    assert seen == [5, 5, 5, 5, 5, 4]
