"""Uses every public name of the Python package of 0.2, and names each argument. Only add to this file."""

import inspect

from ringroad import Plans, RingroadError, placement
from ringroad.confluent import ManagedProducer
from ringroad.kafka_python import ManagedPartitioner

KEY = b"order-1001"
PLAN = b"ringroad 1\nlog L\ntopic orders 1 id\nnow slots 150 12 12 12 murmur2 false false\n"
WITHOUT_PLANS = {"ringroad.follow.plans": "false"}

place = placement(settings={"ringroad.adopt.partitions": 12}, topic="orders", partitions=12)

plans = Plans()
try:
    plans.partition(topic="orders", key=KEY)
except RingroadError:
    plans.accept(key=b"header", value=b"ringroad 1\nlog L\n", timestamp_ms=0)
plans.accept(key=b"plan", value=PLAN, timestamp_ms=0)

# With no broker to send to, the calls are only matched to the methods' parameters.
producer = ManagedProducer(WITHOUT_PLANS, log_level=0)
common = {"topic": "orders", "partition": 0, "callback": None, "on_delivery": None}
inspect.signature(producer.produce).bind(value=b"", key=KEY, timestamp=0, headers=None, **common)
inspect.signature(producer.produce_batch).bind(messages=[], **common)
inspect.signature(producer.set_sasl_credentials).bind(username="user", password="password")
producer.close()

ManagedPartitioner(config={}, settings=WITHOUT_PLANS).close()

print(place(KEY), plans.partition(topic="orders", key=KEY))
