"""The vectors that every language shares. RINGROAD_PLAN_VECTORS names other plans to check."""

import hashlib
import json
import os
import struct
import sys
import time
from pathlib import Path

import pytest

from ringroad import Plans, RingroadError, placement
from ringroad._hashes import murmur2, pure_murmur2
from ringroad._ring import slot_table
from ringroad._settings import Settings

VECTORS = Path(__file__).parents[3] / "vectors"
RING, WRITERS, SETTINGS = (
    json.loads((VECTORS / f"{name}-vectors.json").read_bytes()) for name in ("ring", "writer", "settings")
)
PLANS = json.loads(Path(os.environ.get("RINGROAD_PLAN_VECTORS", VECTORS / "plan-vectors.json")).read_bytes())
KEYS = [bytes.fromhex(key["keyHex"]) for key in RING["keys"]]


@pytest.fixture(autouse=True, params=["native", "pure"])
def lookup(request, monkeypatch):
    if request.param == "pure":
        monkeypatch.setitem(sys.modules, "ringroad._native", None)


def name(case):
    return case["name"]


def test_both_murmurs():
    assert murmur2 is not pure_murmur2
    for murmur in murmur2, pure_murmur2:
        assert [murmur(key) for key in KEYS] == [key["murmur2"] for key in RING["keys"]]


@pytest.mark.parametrize(("count", "digest"), RING["slotTableSha256"].items())
def test_slot_tables(count, digest):
    assert hashlib.sha256(struct.pack(">65536H", *slot_table(int(count)))).hexdigest() == digest


@pytest.mark.parametrize("layout", ["slots", "vnodes", "redis"])
def test_layouts(layout):
    for i, count in enumerate(RING["counts"]):
        partition = placement({"ringroad.layout": layout}, "t", count)
        assert list(map(partition, KEYS)) == [key[layout][i] for key in RING["keys"]]


@pytest.mark.parametrize("old", RING["keys"][0]["adopt"])
def test_adoption(old):
    for i, count in enumerate(RING["adoptCounts"]):
        partition = placement({"ringroad.adopt.partitions": 12, "ringroad.adopt.hash": old}, "t", count)
        assert list(map(partition, KEYS)) == [key["adopt"][old][i] for key in RING["keys"]]


@pytest.mark.parametrize("old", sorted(WRITERS["keys"][0].keys() - {"keyHex"}))
def test_writers(old):
    keys = [key for key in WRITERS["keys"] if old in key]
    for i, count in enumerate(WRITERS["counts"]):
        partition = placement({"ringroad.adopt.partitions": count, "ringroad.adopt.hash": old}, "t", count)
        assert [partition(bytes.fromhex(key["keyHex"])) for key in keys] == [key[old][i] for key in keys]


@pytest.mark.parametrize("case", SETTINGS["cases"], ids=name)
def test_settings(case):
    if case["mapping"] == "error":
        with pytest.raises(RingroadError, match=case["says"]):
            placement(case["settings"], case["topic"], case["partitions"])
        return
    assert Settings(case["settings"]).places(case["topic"]) == (case["mapping"] is not None)
    if case["mapping"] is not None:
        plans = Plans()
        plans.accept(b"header", b"ringroad 1\n", 0)
        plans.accept(b"k", f"ringroad 1\ntopic t 1\nnow {case['mapping']}\n".encode(), 0)
        partition = placement(case["settings"], case["topic"], case["partitions"])
        assert list(map(partition, KEYS)) == [plans.partition("t", key) for key in KEYS]


@pytest.mark.parametrize("case", PLANS["cases"], ids=name)
def test_plans(case, monkeypatch):
    monkeypatch.setattr(time, "time", lambda: case["time"] / 1000)
    monkeypatch.setattr(time, "monotonic", lambda: 0)
    keys = [bytes.fromhex(key) for key in case.get("keysHex") or PLANS["keysHex"]]
    plans = Plans(case.get("planTopic", "_ringroad"))
    for record in case["records"]:
        key, value = (None if text is None else text.encode() for text in (record["key"], record["value"]))
        plans.accept(key, value, record["timestamp"])
    for topic, expected in case["partitions"].items():
        if expected == "error":
            with pytest.raises(RingroadError):
                plans.partition(topic, keys[0])
        else:
            assert [plans.partition(topic, key) for key in keys] == (expected or [None] * len(keys))
