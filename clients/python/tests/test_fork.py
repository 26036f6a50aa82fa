import os
import time

from ringroad import RingroadError
from ringroad._feed import Fetched, Record
from ringroad._routes import Routes
from ringroad._settings import Settings


class HeaderOnly:
    def __init__(self, topic):
        pass

    def bounds(self):
        return 0, 1

    def read(self, offset):
        time.sleep(0.01)
        return Fetched([Record(b"header", b"ringroad 1\n", 0)][offset:], 1)

    def close(self):
        pass


def test_a_forked_process_refuses_plans_that_no_thread_follows():
    routes = Routes(Settings({}), HeaderOnly, 60)
    known = routes.get("t")
    child = os.fork()
    if child == 0:
        try:
            routes.get("t")
        except RingroadError as e:
            routes.close()
            os._exit(0 if "after the fork" in str(e) else 2)
        finally:
            os._exit(1)
    assert os.waitpid(child, 0)[1] == 0
    assert routes.get("t") is known
    routes.close()
