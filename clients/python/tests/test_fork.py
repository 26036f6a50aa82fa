import os
import time
from unittest.mock import Mock

from ringroad import RingroadError
from ringroad._answer_queue import AnswerWriter
from ringroad._identity import ProducerIdentity
from ringroad._plan_follower import Fetched, Record
from ringroad._producer_topics import ProducerTopics
from ringroad._settings import Settings


class HeaderOnly:
    def __init__(self, topic):
        pass

    def bounds(self):
        return 0, 1

    def end(self):
        return 1

    def read(self, offset, seconds):
        time.sleep(0.01)
        return Fetched([Record(b"header", b"ringroad 1\n", 0)][offset:], 1)

    def close(self):
        pass


def test_a_forked_process_refuses_plans_that_no_thread_follows():
    identity = ProducerIdentity("client", "library", "1", 0, 1)
    producer_topics = ProducerTopics(Settings({}), identity, HeaderOnly, lambda _: Mock(AnswerWriter), 60)
    known = producer_topics.get("t")
    child = os.fork()
    if child == 0:
        try:
            producer_topics.get("t")
        except RingroadError as e:
            producer_topics.close()
            os._exit(0 if "after the fork" in str(e) else 2)
        finally:
            os._exit(1)
    assert os.waitpid(child, 0)[1] == 0
    assert producer_topics.get("t") is known
    producer_topics.close()
