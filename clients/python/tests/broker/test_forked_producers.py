import json
import subprocess
import sys
from pathlib import Path

from managed_topic import PATIENCE, planned


def test_a_forked_process_is_refused_every_send_on_its_parents_producers(topic):
    program = Path(__file__).with_name("forking_program.py")
    command = [sys.executable, "-u", program, topic.name, json.dumps(topic.confluent_config)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)

    outcomes = dict(line.split(": ", 1) for line in result.stdout.splitlines())
    refused = {name for name, outcome in outcomes.items() if "after the fork" in outcome}
    ways = {"bytes", "text", "no key", "partition", "batch", "settings", "partitioner", "kafka-python"}
    assert refused == ways, result.stderr
    assert result.returncode == 0, result.stderr
    assert topic.places() == planned(
        [b"before-1", b"before-2", b"before-3", b"after-1", b"after-2", b"made in the child"]
    )
