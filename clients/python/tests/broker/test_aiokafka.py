"""What only aiokafka's producer has to get right: sends from many tasks at once."""

import asyncio

from ringroad.aiokafka import ManagedProducer

SENDS = 2_000


def test_concurrent_sends_keep_their_order_through_full_batches_and_a_flush_waits_for_them(topic):
    async def send_all():
        config = {"bootstrap_servers": topic.brokers, "enable_idempotence": True, "max_batch_size": 200}
        async with ManagedProducer(topic.settings, **config) as producer:
            sends = [asyncio.create_task(producer.send(topic.name, b"%d" % i, b"key")) for i in range(SENDS)]
            # The first send now waits for the plans, and the others behind it.
            await asyncio.sleep(0)
            await producer.flush()
            assert all(send.done() and send.result().done() for send in sends)
            return [send.result().result().offset for send in sends]

    assert asyncio.run(send_all()) == list(range(SENDS))
