"""What an ordered consumer refuses before it needs a broker."""

import pytest
from confluent_kafka import DeserializingConsumer

from ringroad import RingroadError
from ringroad.confluent import OrderedConsumer

NO_BROKERS = {"group.id": "billing", "log_level": 0}


@pytest.mark.parametrize("name", ["enable.auto.offset.store", "enable.partition.eof", "ringroad.plan.topic"])
def test_a_bad_setting_that_the_client_never_sees_is_refused(name):
    with pytest.raises(RingroadError, match=name):
        OrderedConsumer(NO_BROKERS | {name: "no way"})


def test_deserializers_that_would_be_skipped_are_refused():
    with pytest.raises(TypeError, match="put DeserializingConsumer before OrderedConsumer"):
        type("Consumer", (OrderedConsumer, DeserializingConsumer), {})


def test_a_closed_consumer_fails_as_the_plain_one_does():
    with OrderedConsumer(NO_BROKERS) as consumer:
        assert consumer.poll(0.01) is None
        assert consumer.consume(0) == []
    consumer.close()
    with pytest.raises(RuntimeError, match="closed"):
        consumer.poll(0)
