"""Uses every public name that the Python package of 0.3 adds, and names each argument. Only add to this file."""

import asyncio
import inspect

from ringroad import PlanMetrics, Plans, aiokafka, confluent, kafka_python, placement

KEY = b"order-1001"
PLAN = b"ringroad 1\nlog L\ntopic orders 1 id\nnow slots 150 12 12 12 murmur2 false false\n"
WITHOUT_PLANS = {"ringroad.follow.plans": "false"}

place = placement({"ringroad.adopt.partitions": 12, "ringroad.out.of.touch": "fail"}, "orders", 12)

plans = Plans(plan_topic="_ringroad")
plans.accept(b"header", b"ringroad 1\nlog L\n", 0)
plans.accept(b"plan", PLAN, 0)

metrics = PlanMetrics(plan_revision=1, last_in_touch_seconds_ago=0.5, records_placed_total=2)
assert (metrics.plan_revision, metrics.last_in_touch_seconds_ago, metrics.records_placed_total) == (1, 0.5, 2)

producer = confluent.ManagedProducer(WITHOUT_PLANS, log_level=0)
assert producer.plan_metrics() == {}
producer.close()

partitioner = kafka_python.ManagedPartitioner(config={}, settings=WITHOUT_PLANS)
assert partitioner.plan_metrics() == {}
partitioner.close()

# With no broker to connect to, the calls are only matched to the parameters.
inspect.signature(kafka_python.ManagedProducer).bind(WITHOUT_PLANS, linger_ms=5)
inspect.signature(kafka_python.ManagedProducer.plan_metrics).bind(None)

consumer = confluent.OrderedConsumer({"group.id": "group", "ringroad.plan.topic": "_ringroad"}, log_level=0)
inspect.signature(consumer.poll).bind(timeout=1)
inspect.signature(consumer.consume).bind(num_messages=1, timeout=1)
inspect.signature(consumer.subscribe).bind(["orders"], on_assign=None, on_revoke=None, on_lost=None)
consumer.close()


async def use_aiokafka() -> None:
    unstarted = aiokafka.ManagedProducer(WITHOUT_PLANS, linger_ms=5)
    inspect.signature(unstarted.send).bind(
        topic="orders", value=b"", key=KEY, partition=0, timestamp_ms=0, headers=None
    )
    assert unstarted.plan_metrics() == {}
    await unstarted.stop()


asyncio.run(use_aiokafka())

print(place(KEY), plans.partition("orders", KEY))
