import time

import pytest


class FakeClocks:
    def __init__(self):
        self.wall_ms = 1_000_000_000
        self.elapsed_ms = 0

    def advance(self, wall_ms, elapsed_ms):
        self.wall_ms += wall_ms
        self.elapsed_ms += elapsed_ms


@pytest.fixture
def fake_clocks(monkeypatch):
    clocks = FakeClocks()
    monkeypatch.setattr(time, "time", lambda: clocks.wall_ms / 1000)
    monkeypatch.setattr(time, "time_ns", lambda: clocks.wall_ms * 1_000_000)
    monkeypatch.setattr(time, "monotonic", lambda: clocks.elapsed_ms / 1000)
    return clocks
