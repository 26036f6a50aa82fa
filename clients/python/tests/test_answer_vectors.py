"""Holds the core to vectors/answer-vectors.json, which every language shares."""

import json
import zlib
from pathlib import Path

import pytest

from ringroad._fingerprints import Fingerprints, fingerprint_of
from ringroad._identity import as_word
from ringroad._moment import Moment
from ringroad._participant import Hold
from ringroad._participation import Participation

VECTORS = json.loads((Path(__file__).parents[3] / "vectors" / "answer-vectors.json").read_bytes())
OUTCOMES = {Hold.WAIT: "wait", Hold.OUT_OF_TOUCH: "fail"}


def encoded(text):
    return None if text is None else text.encode()


@pytest.mark.parametrize("vector", VECTORS["fingerprints"])
def test_fingerprints(vector):
    for value in vector["value"], encoded(vector["value"]):
        assert fingerprint_of(vector["key"].encode(), value) == vector["fingerprint"]


@pytest.mark.parametrize("vector", VECTORS["words"])
def test_words(vector):
    assert as_word(vector["text"]) == vector["word"]


@pytest.mark.parametrize("vector", VECTORS["samples"], ids=lambda vector: vector["records"])
def test_samples(vector):
    sample = Fingerprints()
    for i in range(vector["records"]):
        sample.add(fingerprint_of(b"k1", b"%d" % i))
    level, kept = sample.words().split(" ")
    assert int(level) == vector["level"]
    assert len(kept.rstrip("=")) * 6 // 32 == vector["kept"]
    assert zlib.crc32(kept.encode()) == vector["crc32OfBase64"]


@pytest.mark.parametrize("case", VECTORS["cases"], ids=lambda case: case["name"])
def test_cases(case, fake_clocks):
    producer = Participation(fails_out_of_touch=case["outOfTouch"] == "fail", max_block_ms=case["maxBlockMs"])
    for number, step in enumerate(case["steps"], 1):
        [(name, given)] = step.items()
        match name:
            case "record":
                producer.accept(encoded(given["key"]), encoded(given["value"]), given["timestamp"])
            case "inTouch":
                producer.in_touch(Moment.now())
            case "refused":
                producer.refused()
            case "run" | "cutOff":
                for _ in range(0, given, 100):
                    fake_clocks.advance(100, 100)
                    producer.awake()
                    if name == "run":
                        producer.in_touch(Moment.now())
            case "jump":
                fake_clocks.advance(given["wall"], given["elapsed"])
            case "send":
                assert send(producer, given) == given["expect"], f"step {number}"
            case "answers" | "close":
                assert producer.answers(closing=name == "close") == given, f"step {number}"
            case _:
                pytest.fail(f"Unknown step {step}")


def send(producer, record):
    outcome = producer.participant(record["topic"]).place(encoded(record["key"]), encoded(record["value"]))
    if outcome is None:
        return "notByPlan"
    return OUTCOMES[outcome] if isinstance(outcome, Hold) else outcome.partition
