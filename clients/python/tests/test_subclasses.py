import abc

import pytest
from confluent_kafka import SerializingProducer
from confluent_kafka.aio import AIOProducer, AsyncSerializingProducer

from ringroad.confluent import ManagedProducer

NO_BROKERS = {"ringroad.follow.plans": "false", "log_level": 0}


def test_serializers_that_would_be_skipped_are_refused():
    with pytest.raises(TypeError, match="put SerializingProducer before ManagedProducer"):
        type("Producer", (ManagedProducer, SerializingProducer), {})


@pytest.mark.parametrize("asyncio_producer", [AIOProducer, AsyncSerializingProducer])
@pytest.mark.parametrize("order", [1, -1])
def test_the_asyncio_producer_is_refused(asyncio_producer, order):
    with pytest.raises(TypeError, match="AIOProducer cannot follow"):
        type("Producer", (asyncio_producer, ManagedProducer)[::order], {})


def test_an_interface_may_follow_the_managed_producer():
    class Sender(abc.ABC):
        @abc.abstractmethod
        def produce(self, topic, value): ...

    class Producer(ManagedProducer, Sender):
        pass

    with Producer(NO_BROKERS) as producer:
        assert isinstance(producer, Sender)
