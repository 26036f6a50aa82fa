"""These tests need a broker. PortPythonIT starts one, and gives its address in RINGROAD_TEST_BROKERS."""

import os

import pytest
from confluent_kafka.admin import AdminClient
from managed_topic import ManagedTopic


@pytest.fixture
def topic():
    brokers = os.environ["RINGROAD_TEST_BROKERS"]
    return ManagedTopic(brokers, AdminClient({"bootstrap.servers": brokers}))
