"""Forks with producers in use, and prints what each send in the child raises. test_forked_producers.py runs it."""

import json
import os
import signal
import sys

from kafka import KafkaProducer

from ringroad import RingroadError
from ringroad.confluent import ManagedProducer
from ringroad.kafka_python import ManagedPartitioner
from ringroad.kafka_python import ManagedProducer as ManagedKafkaProducer

topic, config = sys.argv[1], json.loads(sys.argv[2])


def attempt(name, send):
    try:
        send()
        print(f"{name}: accepted")
    except RingroadError as e:
        print(f"{name}: {e}")


def main():
    own = {"bootstrap_servers": config["bootstrap.servers"]}
    by_settings_config = config | {"ringroad.follow.plans": "false", "ringroad.layout": "slots"}
    with (
        ManagedProducer(config) as confluent,
        ManagedProducer(by_settings_config) as by_settings,
        ManagedPartitioner(own, config) as partitioner,
        KafkaProducer(**own, partitioner=partitioner) as with_partitioner,
        ManagedKafkaProducer(config, **own) as kafka_python,
    ):
        confluent.produce(topic, b"v", b"before-1")
        by_settings.produce(topic, b"v", b"before-2")
        with_partitioner.send(topic, b"v", b"before-3").get()
        child = os.fork()
        if child == 0:
            signal.alarm(20)
            attempt("bytes", lambda: confluent.produce(topic, b"v", b"child"))
            attempt("text", lambda: confluent.produce(topic, b"v", "child"))
            attempt("no key", lambda: confluent.produce(topic, b"v"))
            attempt("partition", lambda: confluent.produce(topic, b"v", b"child", 0))
            attempt("batch", lambda: confluent.produce_batch(topic, [{"key": b"child"}], 0))
            attempt("settings", lambda: by_settings.produce(topic, b"v", b"child"))
            attempt("partitioner", lambda: with_partitioner.send(topic, b"v", b"child"))
            attempt("kafka-python", lambda: kafka_python.send(topic, b"v", b"child", partition=0))
            with ManagedProducer(config) as made_in_child:
                made_in_child.produce(topic, b"v", b"made in the child")
            # Leaving the block closes the parent's producers in the child, which must not hang.
            return 0
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        confluent.produce(topic, b"v", b"after-1")
        kafka_python.send(topic, b"v", b"after-2")
        return status


sys.exit(main())
