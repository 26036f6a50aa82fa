"""Datadog's and OpenTelemetry's own packages, each in a process that reports to nothing but this test."""

import json
import os
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from managed_topic import PATIENCE, planned

PROGRAM = Path(__file__).with_name("traced_program.py")
TRACED_KEYS = {b"positional", b"all positional", b"keywords", b"serialized", b"subclass"}
ORDERS = pytest.mark.parametrize("instrument_after_import", [False, True], ids=["tracer first", "import first"])


class AgentHandler(BaseHTTPRequestHandler):
    def do_PUT(self):
        self.server.received += self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.send_response(200)
        self.send_header("Content-Length", "2")
        self.end_headers()
        self.wfile.write(b"{}")

    do_GET = do_POST = do_PUT  # noqa: N815 - The base class looks for these names.

    def log_message(self, *_):
        pass


@pytest.fixture
def agent():
    """Stands in for Datadog's agent, and keeps the bodies that it gets."""
    with ThreadingHTTPServer(("127.0.0.1", 0), AgentHandler) as server:
        server.received = bytearray()
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def run(topic, tracer, launcher, instrument_after_import, environment):
    """Runs the program with no more than the given environment, so that no tracer finds a real address in it."""
    options = {
        "tracer": tracer,
        "instrument_after_import": instrument_after_import,
        "topic": topic.name,
        "config": topic.confluent_config,
    }
    command = [] if instrument_after_import else [Path(sys.executable).with_name(launcher)]
    command += [sys.executable, PROGRAM, json.dumps(options)]
    environment = {"PATH": os.defpath} | environment
    result = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=PATIENCE)
    assert result.returncode == 0, result.stderr
    return result.stdout


def assert_placed_and_traced(topic, traced_keys, trace_header):
    records = {record.key(): record for record in topic.records()}
    # Neither tracer instruments produce_batch.
    assert topic.places() == planned([*traced_keys, b"batch"])
    headers = {key: record.headers() or [] for key, record in records.items()}
    assert {key for key in headers if [name for name, _ in headers[key]].count(trace_header) == 1} == traced_keys
    assert ("own", b"header") in headers[b"keywords"]
    assert ("own", b"header") in headers[b"all positional"]
    assert records[b"all positional"].timestamp()[1] == 5


@ORDERS
@pytest.mark.parametrize("data_streams", ["false", "true"], ids=["traces", "data streams too"])
def test_datadog(topic, agent, instrument_after_import, data_streams):
    environment = {
        "DD_KAFKA_PROPAGATION_ENABLED": "true",
        "DD_DATA_STREAMS_ENABLED": data_streams,
        "DD_TRACE_AGENT_URL": f"http://127.0.0.1:{agent.server_port}",
        "DD_DOGSTATSD_URL": f"udp://127.0.0.1:{agent.server_port}",
        "DD_DOGSTATSD_DISABLE": "true",
        "DD_INSTRUMENTATION_TELEMETRY_ENABLED": "false",
        "DD_REMOTE_CONFIGURATION_ENABLED": "false",
        "DD_CRASHTRACKING_ENABLED": "false",
        "DD_FEATURE_FLAGS_ENABLED": "false",
        "DD_TRACE_GIT_METADATA_ENABLED": "false",
    }
    run(topic, "datadog", "ddtrace-run", instrument_after_import, environment)
    assert_placed_and_traced(topic, TRACED_KEYS, "x-datadog-trace-id")
    assert b"kafka.produce" in agent.received
    assert b"kafka.consume" not in agent.received, "The reader of the plans must not be traced"


@ORDERS
def test_opentelemetry(topic, instrument_after_import):
    environment = {
        "OTEL_TRACES_EXPORTER": "console",
        "OTEL_METRICS_EXPORTER": "none",
        "OTEL_LOGS_EXPORTER": "none",
        "OTEL_EXPERIMENTAL_RESOURCE_DETECTORS": "otel",
    }
    spans = run(topic, "opentelemetry", "opentelemetry-instrument", instrument_after_import, environment)
    traced_keys = TRACED_KEYS | {b"kafka-python"}
    assert_placed_and_traced(topic, traced_keys, "traceparent")
    assert spans.count(f'"name": "{topic.name} send"') == len(traced_keys)
    assert topic.plan_topic not in spans, "The reader of the plans must not be traced"
