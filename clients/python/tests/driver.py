"""A producer that the Java tests command. NonJavaProducer.java describes the protocol."""

import asyncio
import contextlib
import json
import sys
import threading
import time
import uuid

import aiokafka
import aiokafka.helpers
import confluent_kafka
import kafka

from ringroad import aiokafka as managed_aiokafka
from ringroad import confluent, kafka_python

failures = []


class Confluent:
    def __init__(self, options):
        config = {"bootstrap.servers": options["brokers"], "enable.idempotence": True}
        config |= {"delivery.report.only.error": True, "on_delivery": lambda error, _: failures.append(error)}
        if "user" in options:
            config |= {"security.protocol": "SASL_SSL" if "ca" in options else "SASL_PLAINTEXT"}
            config |= {
                "sasl.mechanism": "PLAIN",
                "sasl.username": options["user"],
                "sasl.password": options["password"],
            }
        if "ca" in options:
            config["ssl.ca.location"] = options["ca"]
        if "clientId" in options:
            config["client.id"] = options["clientId"]
        if "lingerMs" in options:
            config["linger.ms"] = options["lingerMs"]
        if "settings" in options:
            self.producer = confluent.ManagedProducer(config | options["settings"])
        else:
            self.producer = confluent_kafka.Producer(config)
        self.flush, self.close = self.producer.flush, self.producer.close

    def send(self, topic, key, value):
        self.producer.produce(topic, value, key)

    def flood(self, topic, keys, value):
        for start in range(0, len(keys), 50_000):
            for key in keys[start : start + 50_000]:
                self.producer.produce(topic, value, key)
                self.producer.poll(0)
            self.producer.flush()


class KafkaPython:
    def __init__(self, options):
        config = {"bootstrap_servers": options["brokers"]}
        if "user" in options:
            config |= {"security_protocol": "SASL_SSL" if "ca" in options else "SASL_PLAINTEXT"}
            config |= {"sasl_mechanism": "PLAIN", "ssl_cafile": options.get("ca")}
            config |= {"sasl_plain_username": options["user"], "sasl_plain_password": options["password"]}
        if "clientId" in options:
            config["client_id"] = options["clientId"]
        if "lingerMs" in options:
            config["linger_ms"] = int(options["lingerMs"])
        if "settings" in options:
            self.producer = kafka_python.ManagedProducer(options["settings"], **config)
        else:
            self.producer = kafka.KafkaProducer(**config)
        self.flush, self.close = self.producer.flush, self.producer.close

    def send(self, topic, key, value):
        self.producer.send(topic, value, key).add_errback(failures.append)

    def flood(self, topic, keys, value):
        for key in keys:
            self.send(topic, key, value)
        self.flush()


class AioKafka:
    """Its event loop runs only while it sends or flushes, as in an application that blocks the loop in between."""

    def __init__(self, options):
        # A record for a partition that has gone fails only at this time-out, which is 40 s by default.
        config = {"bootstrap_servers": options["brokers"], "enable_idempotence": True, "request_timeout_ms": 10_000}
        if "user" in options:
            config |= {"security_protocol": "SASL_SSL" if "ca" in options else "SASL_PLAINTEXT"}
            config |= {"sasl_plain_username": options["user"], "sasl_plain_password": options["password"]}
        if "ca" in options:
            config["ssl_context"] = aiokafka.helpers.create_ssl_context(cafile=options["ca"])
        if "clientId" in options:
            config["client_id"] = options["clientId"]
        if "lingerMs" in options:
            config["linger_ms"] = int(options["lingerMs"])
        self.way = options.get("way", "send")
        if self.way == "transaction":
            config["transactional_id"] = str(uuid.uuid4())
        if self.way == "serialized":
            config["key_serializer"] = bytes.fromhex
        self.records = []
        self.loop = asyncio.new_event_loop()
        self.loop.run_until_complete(self.start(options.get("settings"), config))

    async def start(self, settings, config):
        self.producer = (
            aiokafka.AIOKafkaProducer(**config)
            if settings is None
            else managed_aiokafka.ManagedProducer(settings, **config)
        )
        await self.producer.start()

    def send(self, topic, key, value):
        self.records.append((topic, value, key.hex() if self.way == "serialized" else key))

    def flood(self, topic, keys, value):
        self.records += [(topic, value, key) for key in keys]

    def flush(self):
        records, self.records = self.records, []
        self.loop.run_until_complete(self.send_all(records))

    async def send_all(self, records):
        if self.way == "send_and_wait":
            await asyncio.gather(*(self.producer.send_and_wait(*record) for record in records))
            return
        more = {"timestamp": {"timestamp_ms": 1_700_000_000_000}, "partition-2": {"partition": 2}}.get(self.way, {})
        async with self.producer.transaction() if self.way == "transaction" else contextlib.nullcontext():
            await asyncio.gather(*[await self.producer.send(*record, **more) for record in records])

    def close(self):
        self.loop.run_until_complete(self.producer.stop())
        self.loop.run_until_complete(self.loop.shutdown_default_executor())
        self.loop.close()


def obey(producer, command, *words):
    if command == "send":
        topic, key, value = words
        key = None if key == "-" else bytes.fromhex(key)
        producer.send(topic, key, bytes.fromhex(value))
        return None
    keys = [b"user-%d" % i for i in range(int(words[1]))] if command == "flood" else []
    start = time.perf_counter()
    if keys:
        producer.flood(words[0], keys, bytes(100))
    producer.flush()
    return time.perf_counter() - start


def metrics_line(producer, topic):
    found = producer.producer.plan_metrics().get(topic)
    if found is None:
        return f"error no record has been placed in topic {topic}"
    return f"ok 0 {found.plan_revision} {found.last_in_touch_seconds_ago} {found.records_placed_total}"


def main(options):
    producer = {"aiokafka": AioKafka, "confluent-kafka": Confluent, "kafka-python": KafkaPython}[options["client"]](
        options
    )
    for line in sys.stdin:
        words = line.rstrip("\n").split(" ")
        if words[0] == "metrics":
            print(metrics_line(producer, words[1]), flush=True)
            continue
        seconds = None
        try:
            seconds = obey(producer, *words)
        except Exception as e:  # noqa: BLE001
            failures.append(e)
        if words[0] != "send":
            print(f"error {failures[0]}" if failures else f"ok {seconds}", flush=True)
            failures.clear()
    producer.close()
    others = [thread for thread in threading.enumerate() if thread is not threading.main_thread()]
    sys.exit(f"Still running: {others}" if others else 0)


main(json.loads(sys.argv[1]))
