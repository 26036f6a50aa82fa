"""A topic's changes, as every language must read them from the plan topic."""

import json
from pathlib import Path

import pytest

from ringroad._history import History

CASES = json.loads((Path(__file__).parents[3] / "vectors" / "history-vectors.json").read_bytes())["cases"]


def by_partition(offsets):
    return None if offsets is None else {int(partition): offset for partition, offset in offsets.items()}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_history(case):
    history = History()
    for key, value in case["records"]:
        history.accept(key.encode(), None if value is None else value.encode())
    if case["changes"] is None:
        with pytest.raises(ValueError, match=r"upgrade Ringroad|is damaged"):
            history.changes("orders")
    else:
        expected = [(by_partition(change["starts"]), by_partition(change["cut"])) for change in case["changes"]]
        assert history.changes("orders") == expected
    assert history.complete_from("orders") == by_partition(case["completeFrom"])
