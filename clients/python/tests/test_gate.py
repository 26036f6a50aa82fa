"""The gate in C and the one in Python do the same."""

import math
import time

import pytest

from ringroad._fast_path import Gate, PureGate

PLACER = object()


@pytest.fixture(params=[Gate, PureGate], ids=["native", "pure"])
def gate(request):
    gate = request.param()
    assert gate.admit(PLACER) is None
    gate.placer, gate.expires_at_wall_ms, gate.expires_at_monotonic = PLACER, 2**62, math.inf
    return gate


def test_it_counts_and_stamps_a_record_by_the_clocks_of_python(gate):
    before = time.time_ns() // 1_000_000, time.monotonic()
    stamp = gate.admit(PLACER)
    assert before[0] <= stamp <= time.time_ns() // 1_000_000
    assert before[1] <= gate.last_placed_at <= time.monotonic()
    assert gate.placed == 1


@pytest.mark.parametrize(
    ("attribute", "value"),
    [
        ("placer", lambda: None),
        ("placer", object),
        ("expires_at_wall_ms", lambda: time.time_ns() // 1_000_000 - 1),
        ("expires_at_monotonic", lambda: time.monotonic() - 0.001),
    ],
)
def test_a_record_that_it_turns_away_leaves_no_trace(gate, attribute, value):
    setattr(gate, attribute, value())
    assert gate.admit(PLACER) is None
    assert (gate.placed, gate.last_placed_at) == (0, -math.inf)


@pytest.mark.parametrize("step", [(1, 0), (0, 1)])
def test_it_is_open_up_to_the_limit_of_either_clock(gate, fake_clocks, step):
    gate.expires_at_wall_ms, gate.expires_at_monotonic = fake_clocks.wall_ms, time.monotonic()
    assert gate.admit(PLACER) == fake_clocks.wall_ms
    fake_clocks.advance(*step)
    assert gate.admit(PLACER) is None


@pytest.mark.parametrize("clock", ["time_ns", "monotonic"])
def test_it_sees_that_it_was_closed_while_it_read_a_clock(gate, monkeypatch, clock):
    with monkeypatch.context() as patch:
        patch.setattr(time, clock, lambda: setattr(gate, "placer", None) or 0)
        assert gate.admit(PLACER) is None


@pytest.mark.parametrize("clock", ["time_ns", "monotonic"])
@pytest.mark.parametrize("broken", [lambda: "noon", None])
def test_the_error_of_a_clock_reaches_the_caller(gate, monkeypatch, clock, broken):
    with monkeypatch.context() as patch:
        patch.setattr(time, clock, broken)
        with pytest.raises(TypeError):
            gate.admit(PLACER)
    assert gate.placed == 0
