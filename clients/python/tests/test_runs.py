"""Runs of messages, in Python and in C."""

import sys

import pytest
from confluent_kafka import KafkaError, Message

from ringroad import _native_runs, _runs

either_run = pytest.mark.parametrize("run_of", [_runs.PureRun, _native_runs.Run])
either_end = pytest.mark.parametrize("end_of_run", [_runs.pure_end_of_run, _native_runs.end_of_run])


def message(topic="orders", partition=700, error=None):
    return Message(topic=topic, partition=partition, offset=0, error=error)


def end_of_partition():
    return message(error=KafkaError(KafkaError._PARTITION_EOF))


@either_run
def test_only_a_message_of_the_same_partition_continues_a_run(run_of):
    first = message()
    run = run_of(first, 600)
    assert run.last is first
    assert run.is_continued_by(message(topic="".join(["ord", "ers"])))
    for other in None, message(partition=701), message(topic="payments"), end_of_partition():
        assert not run.is_continued_by(other)


@either_run
def test_nothing_continues_a_run_that_has_ended_or_whose_time_is_up(run_of):
    ended = run_of(message(), 600)
    ended.end()
    assert not ended.is_continued_by(message())
    assert not run_of(message(), 0).is_continued_by(message())


@either_end
def test_a_batch_falls_into_runs(end_of_run):
    events = [message(), message(), end_of_partition(), end_of_partition(), message(), message("payments"), message()]
    assert [end_of_run(events, start) for start in range(len(events))] == [2, 2, 3, 4, 5, 6, 7]
    with pytest.raises(IndexError):
        end_of_run(events, len(events))


def test_c_keeps_no_reference_and_trusts_no_method_that_is_written_in_python():
    class Renamed(Message):
        def topic(self):
            return "renamed"

    first = message()
    references = sys.getrefcount(first), sys.getrefcount(first.topic())
    assert _native_runs.Run(first, 600).is_continued_by(first)
    assert _native_runs.end_of_run([first, first], 0) == 2
    assert references == (sys.getrefcount(first), sys.getrefcount(first.topic()))
    assert _native_runs.end_of_run([Renamed(), Renamed()], 0) == 1
