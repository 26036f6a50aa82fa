"""Sends a record in each way, under a tracer. Its arguments are JSON options, which test_tracers.py gives."""

import json
import sys

options = json.loads(sys.argv[1])
topic, config = options["topic"], options["config"]

# Without this option, the tracer's launcher has instrumented the clients already.
if options["instrument_after_import"]:
    import ringroad.confluent
    import ringroad.kafka_python  # noqa: F401

    if options["tracer"] == "datadog":
        import ddtrace

        ddtrace.patch(kafka=True)
    else:
        from opentelemetry.instrumentation.auto_instrumentation import initialize

        initialize(swallow_exceptions=False)


def send_with_confluent_kafka():
    from confluent_kafka import Producer, SerializingProducer

    from ringroad.confluent import ManagedProducer

    class Serializing(SerializingProducer, ManagedProducer):
        pass

    class CompanyProducer(Producer):
        def produce(self, topic, **record):
            super().produce(topic, **record)

    class ManagedCompanyProducer(CompanyProducer, ManagedProducer):
        pass

    reports = []

    def report(error, message):
        reports.append((error, message.key()))

    with ManagedProducer(config) as producer:
        assert isinstance(producer, ManagedProducer)
        assert isinstance(producer, Producer)
        producer.produce(topic, b"v", b"positional")
        producer.produce(topic, b"v", b"all positional", -1, report, None, 5, {"own": b"header"})
        producer.produce(topic=topic, key=b"keywords", value=b"v", on_delivery=report, headers={"own": b"header"})
        producer.produce_batch(topic, [{"key": b"batch"}])
    assert set(reports) == {(None, b"all positional"), (None, b"keywords")}
    with Serializing(config | {"key.serializer": lambda key, _: key.lower().encode()}) as producer:
        producer.produce(topic, key="SERIALIZED", value=b"v")
    with ManagedCompanyProducer(config) as producer:
        producer.produce(topic, key=b"subclass", value=b"v")


def send_with_kafka_python():
    from ringroad.kafka_python import ManagedProducer

    with ManagedProducer(config, bootstrap_servers=config["bootstrap.servers"]) as producer:
        producer.send(topic, b"v", b"kafka-python")


send_with_confluent_kafka()
if options["tracer"] == "opentelemetry":
    send_with_kafka_python()
