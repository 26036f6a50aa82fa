"""Reaches an aiokafka producer's brokers from Ringroad's own threads.

aiokafka's clients let a broker create any topic that they ask about, so this makes its requests itself. It has an event
loop of its own, since the plans must be followed while the application's loop is blocked too.
"""

import asyncio
import random
import re
from collections.abc import Coroutine, Mapping
from typing import Any, TypeVar

from aiokafka.abc import AbstractTokenProvider
from aiokafka.conn import collect_hosts, create_conn
from aiokafka.errors import AuthenticationFailedError, KafkaError, NoError, for_code
from aiokafka.protocol.metadata import MetadataRequest

from ._errors import RingroadError
from ._plan_follower import REQUEST_TIMEOUT

_T = TypeVar("_T")
# Those of a producer's settings that are about reaching the brokers.
_CONNECTION_SETTINGS = re.compile("(security|ssl|sasl)_.*")


def raise_for(error_code: int) -> None:
    if (error := for_code(error_code)) is not NoError:
        raise error()


def partitions_in(metadata: Any) -> dict[int, int]:
    """Returns the leader of each partition, from a broker's answer about one topic."""
    error_code, *_, partitions = metadata.topics[0]
    raise_for(error_code)
    return {index: leader for _, index, leader, *_ in partitions}


class LeaderConnection:
    """A connection to the leader of partition 0 of one topic. One thread at a time may use it."""

    def __init__(
        self, config: Mapping[str, Any], users_loop: asyncio.AbstractEventLoop, client_id: str, topic: str
    ) -> None:
        self._settings = {name: value for name, value in config.items() if _CONNECTION_SETTINGS.fullmatch(name)}
        self._settings = {"sasl_mechanism": "PLAIN", **self._settings, "client_id": client_id}
        if tokens := config.get("sasl_oauth_token_provider"):
            self._settings["sasl_oauth_token_provider"] = _TokensFromUsersLoop(tokens, users_loop)
        hosts = collect_hosts(config.get("bootstrap_servers", "localhost"))
        self._bootstrap = [(host, port) for host, port, _ in hosts]
        self._brokers: dict[int, tuple[str, int]] = {}
        self._topic = topic
        self._loop: asyncio.AbstractEventLoop | None = None
        self._leader: Any = None

    def check_topic(self) -> None:
        """Raises the brokers' error about the topic, if they have one."""
        partitions_in(self.ask(MetadataRequest([self._topic], allow_auto_topic_creation=False)))

    def ask(self, request: Any) -> Any:
        """Connects if need be. After any error, the next request looks for the leader again."""
        try:
            self._leader = self._leader or self._run(self._connect_to_leader())
            return self._run(self._send(self._leader, request))
        except BaseException:
            self.disconnect()
            raise

    def disconnect(self) -> None:
        leader, self._leader = self._leader, None
        if leader is not None:
            self._run(self._close(leader))

    def close(self) -> None:
        self.disconnect()
        loop, self._loop = self._loop, None
        if loop is not None:
            loop.run_until_complete(loop.shutdown_default_executor())
            loop.close()

    def _run(self, work: Coroutine[Any, Any, _T]) -> _T:
        self._loop = self._loop or asyncio.new_event_loop()
        return self._loop.run_until_complete(work)

    async def _connect_to_leader(self) -> Any:
        known = list({*self._brokers.values(), *self._bootstrap})
        failure: Exception = ConnectionError("no broker is known")
        for address in random.sample(known, len(known)):
            try:
                metadata = await self._metadata_from(address)
            except (OSError, asyncio.TimeoutError, KafkaError) as e:
                failure = e
                continue
            self._brokers = {node: (host, port) for node, host, port, *_ in metadata.brokers}
            leader = self._brokers.get(partitions_in(metadata).get(0, -1))
            if leader is None:
                raise ConnectionError("the topic has no leader")
            return await self._connect(leader)
        raise failure

    async def _metadata_from(self, address: tuple[str, int]) -> Any:
        broker = await self._connect(address)
        try:
            return await self._send(broker, MetadataRequest([self._topic], allow_auto_topic_creation=False))
        finally:
            await self._close(broker)

    async def _connect(self, address: tuple[str, int]) -> Any:
        try:
            return await create_conn(*address, request_timeout_ms=int(REQUEST_TIMEOUT * 1000), **self._settings)
        except AuthenticationFailedError as e:
            raise RingroadError(str(e)) from None

    @staticmethod
    async def _send(broker: Any, request: Any) -> Any:
        return await broker.send(request)

    @staticmethod
    async def _close(broker: Any) -> None:
        broker.close()
        # This lets the connection's reading task take its cancellation.
        await asyncio.sleep(0)


class _TokensFromUsersLoop(AbstractTokenProvider):  # type: ignore[misc]  # aiokafka has no types.
    """A provider may hold objects that belong to the application's event loop."""

    def __init__(self, provider: Any, loop: asyncio.AbstractEventLoop) -> None:
        self._provider = provider
        self._loop = loop

    async def token(self) -> Any:
        asked = asyncio.run_coroutine_threadsafe(self._provider.token(), self._loop)
        return await asyncio.wait_for(asyncio.wrap_future(asked), REQUEST_TIMEOUT)

    def extensions(self) -> Any:
        return self._provider.extensions()
