import pytest

from ringroad._confluent_identity import confluent_identity


@pytest.mark.parametrize(
    ("config", "delivery"),
    [
        ({}, "5 300000"),
        ({"linger.ms": 0.5, "delivery.timeout.ms": "9000"}, "1 9000"),
        ({"linger.ms": 1, "queue.buffering.max.ms": "20", "message.timeout.ms": 0}, "20 0"),
        ({"default.topic.config": {"message.timeout.ms": 7000}}, "5 7000"),
        ({"transactional.id": "t"}, "5 60000"),
        ({"transactional.id": "t", "transaction.timeout.ms": 8000}, "5 8000"),
        ({"transactional.id": "t", "message.timeout.ms": 4000}, "5 4000"),
    ],
)
def test_librdkafkas_linger_and_delivery_timeout(config, delivery):
    assert confluent_identity(config).lines("keep").endswith(f"\ndelivery {delivery} keep\n")
