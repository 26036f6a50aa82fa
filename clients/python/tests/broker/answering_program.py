"""Sends each line of its input as a key, and ends without closing its producer. The tests beside it run it."""

import json
import sys

from kafka import KafkaProducer

from ringroad import confluent, kafka_python

client, topic, config = sys.argv[1], sys.argv[2], json.loads(sys.argv[3])
own = {"bootstrap_servers": config["bootstrap.servers"], "linger_ms": 500}
if client == "confluent-kafka":
    producer = confluent.ManagedProducer(config | {"linger.ms": 500})
    send = producer.produce
elif client == "kafka-python":
    send = kafka_python.ManagedProducer(config, **own).send
else:
    send = KafkaProducer(**own, partitioner=kafka_python.ManagedPartitioner(own, config)).send

for line in sys.stdin:
    send(topic, b"v", line.strip().encode())
    print("sent", flush=True)
