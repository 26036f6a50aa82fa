"""A producer that the Java tests command. NonJavaProducer.java describes the protocol."""

import json
import sys
import threading
import time

import confluent_kafka
import kafka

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
    producer = {"confluent-kafka": Confluent, "kafka-python": KafkaPython}[options["client"]](options)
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
