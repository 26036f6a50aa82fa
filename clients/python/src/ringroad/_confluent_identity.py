import math
import re
from typing import Any

import confluent_kafka

from ._identity import ProducerIdentity


def confluent_identity(config: dict[str, Any]) -> ProducerIdentity:
    """Works out what librdkafka makes of a configuration that it has accepted, since it cannot be asked."""
    given = [*(config.get("default.topic.config") or {}).items(), *config.items()]

    def milliseconds(default: float, *aliases: str) -> float:
        values = [value for name, value in given if name.removeprefix("topic.") in aliases and value is not None]
        return _number(str(values[-1])) if values else default

    is_transactional = bool(config.get("transactional.id"))
    default_timeout_ms = milliseconds(60_000, "transaction.timeout.ms") if is_transactional else 300_000
    return ProducerIdentity(
        client_id=str(config.get("client.id") or "rdkafka"),
        library="confluent-kafka",
        library_version=str(confluent_kafka.__version__),
        linger_ms=milliseconds(5, "linger.ms", "queue.buffering.max.ms"),
        delivery_timeout_ms=milliseconds(default_timeout_ms, "delivery.timeout.ms", "message.timeout.ms") or math.inf,
    )


def _number(text: str) -> float:
    """librdkafka ignores whatever follows a number, such as a unit."""
    number = re.match(r"\s*\+?[0-9]*\.?[0-9]+(e[+-]?[0-9]+)?", text)
    return float(number[0]) if number else 0
