import queue
import threading

import pytest

from ringroad import _answer_queue
from ringroad._answer_queue import AnswerQueue, TopicMissingError, WriteDeniedError

PATIENCE = 60


class ScriptedWriter:
    """Fails with each of the given errors in turn, and then succeeds."""

    def __init__(self, *errors):
        self.errors = list(errors)
        self.attempts = queue.Queue()
        self.connected = False

    def write(self, answers, abandoned):
        self.connected = True
        self.attempts.put(answers)
        if self.errors:
            raise self.errors.pop(0)

    def disconnect(self):
        self.connected = False


def write(answers, answer):
    answers.add([answer])
    answers.advance()


@pytest.mark.parametrize("error", [TopicMissingError(), TimeoutError()])
def test_it_tries_again_and_warns_once(error, caplog):
    writer = ScriptedWriter(error, error)
    answers = AnswerQueue("plans-answers", writer)
    write(answers, b"a")
    assert [writer.attempts.get(timeout=PATIENCE) for _ in range(3)] == [[b"a"]] * 3
    answers.close()
    assert caplog.text.count("Cannot answer in topic plans-answers") == 1
    assert not writer.connected


def test_an_answer_that_is_denied_is_dropped(caplog):
    writer = ScriptedWriter(WriteDeniedError(), WriteDeniedError())
    answers = AnswerQueue("plans-answers", writer)
    for answer in b"a", b"b":
        write(answers, answer)
        assert writer.attempts.get(timeout=PATIENCE) == [answer]
    answers.close()
    assert writer.attempts.empty()
    assert caplog.text.count("needs Write") == 1


def test_the_last_answer_is_written_though_the_connection_was_being_closed():
    writer = ScriptedWriter()
    answers = AnswerQueue("plans-answers", writer)
    write(answers, b"a")
    assert writer.attempts.get(timeout=PATIENCE) == [b"a"]
    answers.abandon()
    answers.add([b"closed"])
    answers.close()
    assert writer.attempts.get_nowait() == [b"closed"]


def test_closing_gives_up_on_a_silent_broker_and_leaves_no_thread(monkeypatch):
    monkeypatch.setattr(_answer_queue, "ANSWER_TIMEOUT", 0.01)
    before = threading.enumerate()
    gave_up = []
    writer = ScriptedWriter()
    writer.write = lambda _, abandoned: (writer.attempts.put(None), gave_up.append(abandoned.wait(PATIENCE)))
    answers = AnswerQueue("plans-answers", writer)
    write(answers, b"a")
    writer.attempts.get(timeout=PATIENCE)
    answers.close()
    assert gave_up == [True]
    assert threading.enumerate() == before


def test_an_answer_that_comes_during_a_failing_write_is_tried_without_a_pause(monkeypatch):
    monkeypatch.setattr(_answer_queue, "_FIRST_BACKOFF", PATIENCE)
    writer = ScriptedWriter(TimeoutError())
    answers = AnswerQueue("plans-answers", writer)
    scripted_write = writer.write

    def add_and_write(*arguments):
        if writer.errors:
            answers.add([b"closed"])
        scripted_write(*arguments)

    writer.write = add_and_write
    write(answers, b"a")
    assert writer.attempts.get(timeout=PATIENCE) == [b"a"]
    answers.close()
    assert writer.attempts.get_nowait() == [b"a", b"closed"]
