"""Reaches a producer's brokers with other kinds of client."""

import re
from typing import Any
from uuid import UUID

from confluent_kafka import KafkaException, TopicCollection
from confluent_kafka.admin import AdminClient

from ._plan_follower import REQUEST_TIMEOUT

# Those of a producer's settings that are about reaching the brokers.
_CONNECTION_SETTINGS = re.compile(
    r"(bootstrap|metadata\.broker|metadata\.recovery|client\.dns|security|ssl|sasl|enable\.ssl|enable\.sasl|https"
    r"|socket|broker|reconnect|connections|api\.version|plugin)[._].*|oauth_cb|logger"
)
_LOW_64_BITS = (1 << 64) - 1


def connection_settings(producer_config: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in producer_config.items() if _CONNECTION_SETTINGS.fullmatch(name)}


def ask_topic_id(connection: dict[str, Any], topic: str) -> UUID | None:
    """Returns None if the brokers do not say. The metadata that a producer can ask for has no topic ids."""
    config: dict[str, Any] = connection | {
        "client.id": "ringroad-topic-id",
        "enable.metrics.push": False,
        "log_level": 2,
    }
    try:
        with AdminClient(config) as admin:
            found = (
                admin.describe_topics(TopicCollection([topic]), request_timeout=REQUEST_TIMEOUT)[topic]
                .result()
                .topic_id
            )
    except KafkaException:
        return None
    high, low = found.get_most_significant_bits(), found.get_least_significant_bits()
    return UUID(int=(high & _LOW_64_BITS) << 64 | low & _LOW_64_BITS)
