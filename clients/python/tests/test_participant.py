"""What the vectors leave out."""

import pytest

from ringroad import PlanMetrics, Plans, placement
from ringroad._fingerprints import MOST_IN_AN_ANSWER
from ringroad._moment import Moment
from ringroad._participant import Hold
from ringroad._participation import Participation

OLD, NEW = placement({}, "t", 2), placement({}, "t", 3)
MOVING_KEY = next(key for key in (b"%d" % i for i in range(100)) if OLD(key) != NEW(key))
STABLE = b"ringroad 1\ntopic t 1\nnow slots 150 2 2 0 murmur2 false false\n"
ANNOUNCED = STABLE.replace(b"t 1", b"t 2") + b"confirm c 0\nswitch 3000\nnext slots 150 3 3 0 murmur2 false false\n"
ROLL_CALL = b"ringroad-roll-call 1\ntopics t\nround 0\nlasts 60000\n"


@pytest.fixture
def producer(fake_clocks):
    producer = Participation(fails_out_of_touch=False, max_block_ms=60_000)
    producer.accept(b"plan", STABLE, 0)
    producer.in_touch(Moment.now())
    producer.participant("t")
    return producer


def test_a_withdrawn_record_is_claimed_in_no_call(producer, fake_clocks):
    producer.accept(b"roll-call-1", ROLL_CALL, fake_clocks.wall_ms)
    producer.accept(b"plan", ANNOUNCED, fake_clocks.wall_ms)
    producer.participant("t").place(MOVING_KEY, b"v").withdraw()
    answers = producer.answers(closing=True)
    assert len(answers) == 2
    assert all("placed 0\n" in answer and answer.endswith("fingerprints 0\n") for answer in answers)


def test_a_change_forgets_its_fingerprints_rather_than_sample_them(producer, fake_clocks):
    producer.accept(b"plan", ANNOUNCED, fake_clocks.wall_ms)
    for _ in range(MOST_IN_AN_ANSWER + 1):
        producer.participant("t").place(MOVING_KEY, None)
    fake_clocks.advance(3000, 3000)
    [answer] = producer.answers(closing=False)
    assert f"placed {MOST_IN_AN_ANSWER + 1}\nunnoted 3000\nfingerprints 0 " in answer
    assert len(answer.split()[-1]) == len("AAAAAA==")


def test_it_places_nothing_once_it_has_answered_that_it_is_closed(producer, fake_clocks):
    producer.accept(b"roll-call-1", ROLL_CALL, fake_clocks.wall_ms)
    producer.answers(closing=True)
    assert producer.participant("t").place(MOVING_KEY, None) is Hold.CLOSED


def test_metrics_count_records_with_a_key_and_never_fall(producer, fake_clocks):
    participant = producer.participant("t")
    _, _, claim = (participant.place(key, b"v") for key in (b"a", None, b"b"))
    fake_clocks.advance(0, 1500)
    assert participant.metrics() == PlanMetrics(1, 1.5, 2)
    claim.withdraw()
    assert participant.metrics().records_placed_total == 2
    participant.place(b"b", b"v")
    assert participant.metrics().records_placed_total == 2


def test_plans_on_their_own_confirm_nothing_and_so_go_by_the_wall_clock(fake_clocks):
    plans = Plans()
    plans.accept(b"header", b"ringroad 1\n", 0)
    plans.accept(b"plan", ANNOUNCED, fake_clocks.wall_ms - 3000)
    assert plans.partition("t", MOVING_KEY) == NEW(MOVING_KEY)
