from typing import Any

from ._confluent_reader import ConfluentReader
from ._history_reader import REQUEST_TIMEOUT


class SideReaders:
    """The clients with which an ordered consumer reads the plans and looks into partitions."""

    def __init__(self, connection: dict[str, Any], plan_topic: str, isolation_level: str) -> None:
        self._connection = connection
        self._plan_topic = plan_topic
        self._isolation_level = isolation_level
        self._isolated: ConfluentReader | None = None
        #: Its end offsets are high watermarks.
        self.uncommitted = ConfluentReader(connection, plan_topic, REQUEST_TIMEOUT, {"client.id": "ringroad-history"})

    def isolated(self) -> ConfluentReader:
        """Returns one that has the user's isolation level. It connects only when it is first needed."""
        if self._isolated is None:
            overrides = {
                "client.id": "ringroad-cuts",
                "isolation.level": self._isolation_level,
                "max.partition.fetch.bytes": 16 << 10,
                "fetch.wait.max.ms": 10,
            }
            self._isolated = ConfluentReader(self._connection, self._plan_topic, REQUEST_TIMEOUT, overrides)
        return self._isolated

    def set_sasl_credentials(self, username: str, password: str) -> None:
        self._connection.update({"sasl.username": username, "sasl.password": password})
        for reader in filter(None, (self.uncommitted, self._isolated)):
            reader.consumer.set_sasl_credentials(username, password)

    def close(self) -> None:
        for reader in filter(None, (self.uncommitted, self._isolated)):
            reader.close()
