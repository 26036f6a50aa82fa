"""Compares how fast the plain and the ordered consumer read a topic from its start.

For each round and way to read, it prints the way, and the plain and the ordered consumer's records per second.
"""

import argparse
import time
import uuid

from confluent_kafka import Consumer, KafkaException

from ringroad.confluent import OrderedConsumer

#: Seconds without a message after which the topic is taken to have too few.
PATIENCE = 60
BATCH = 500


def poll(consumer, records):
    for _ in range(records):
        message = consumer.poll(PATIENCE)
        if message is None:
            raise SystemExit("The topic has too few records")
        if message.error():
            raise KafkaException(message.error())


def consume(consumer, records):
    while records > 0:
        messages = consumer.consume(min(BATCH, records), PATIENCE)
        if not messages:
            raise SystemExit("The topic has too few records")
        for message in messages:
            if message.error():
                raise KafkaException(message.error())
        records -= len(messages)


def rate(consumer, topic, records, read):
    with consumer:
        consumer.subscribe([topic])
        poll(consumer, 1)
        started = time.perf_counter()
        read(consumer, records - 1)
        return (records - 1) / (time.perf_counter() - started)


def config(brokers):
    return {
        "bootstrap.servers": brokers,
        "group.id": f"rate-{uuid.uuid4()}",
        "auto.offset.reset": "earliest",
        # The defaults would measure waits: a second whenever the client's queue is full, and five for each change.
        "fetch.queue.backoff.ms": 10,
        "auto.commit.interval.ms": 100,
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name, kind in {"brokers": str, "topic": str, "plan_topic": str, "records": int, "rounds": int}.items():
        parser.add_argument(name, type=kind)
    args = parser.parse_args()
    plans = {"ringroad.plan.topic": args.plan_topic}
    for _ in range(args.rounds):
        for read in poll, consume:
            plain = rate(Consumer(config(args.brokers)), args.topic, args.records, read)
            ordered = rate(OrderedConsumer(config(args.brokers) | plans), args.topic, args.records, read)
            print(f"{read.__name__} {plain:.0f} {ordered:.0f}", flush=True)


if __name__ == "__main__":
    main()
