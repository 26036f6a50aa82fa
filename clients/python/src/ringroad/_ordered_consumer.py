"""confluent-kafka's Consumer, with each call that bears on the order of keys taken over."""

import time
from collections.abc import Callable
from typing import Any, cast

from confluent_kafka import Message, TopicPartition, cimpl

from ._callback_errors import CallbackErrors
from ._confluent_connection import connection_settings
from ._consumer_partitions import ConsumerPartitions
from ._errors import RingroadError
from ._group_progress import GroupProgress
from ._history_reader import HistoryReader
from ._ordering import Ordering
from ._record_probe import RecordProbe
from ._settings import Settings, is_ringroad_setting
from ._side_readers import SideReaders

_RebalanceCallback = Callable[[Any, list[TopicPartition]], None]
_poll, _consume = cimpl.Consumer.poll, cimpl.Consumer.consume
_OVERRIDES = {
    # librdkafka would store the offset of a message that is then held back, and commit it in the background.
    "enable.auto.offset.store": False,
    # Only this event shows where a logical offset has led in a partition that has no message to give.
    "enable.partition.eof": True,
}


class OrderedConsumer(cimpl.Consumer):
    """A ``Consumer`` that gets each key of a managed topic in order, wherever it starts to read.

    A resize leaves a moved key's older messages in its old partition. This holds the newer ones back until the group
    has committed the older ones, so the group must commit. One that assigns partitions itself goes by its own positions
    in those. The configuration may also hold ``ringroad.plan.topic``.

    It starts no thread, and is for one thread at a time. ``poll`` and ``consume`` ask the brokers for new plans, and
    can overrun their time-out while those do not answer. They raise ``RingroadError`` where waiting would not help.
    """

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        for base in cls.__mro__[cls.__mro__.index(OrderedConsumer) + 1 : cls.__mro__.index(cimpl.Consumer)]:
            if "poll" in vars(base):
                raise TypeError(
                    f"{base.__name__}.poll would never be called;"
                    f" put {base.__name__} before OrderedConsumer among the bases of {cls.__name__}"
                )

    def __init__(self, config: dict[str, Any] | None = None, /, **more: Any) -> None:
        given = (config or {}) | more
        plan_topic = Settings(given).plan_topic
        own = {name: value for name, value in given.items() if not is_ringroad_setting(name)}
        stores_offsets = _is_on(own, "enable.auto.offset.store", default=True)
        reports_eof = _is_on(own, "enable.partition.eof", default=False)
        self._callback_errors = CallbackErrors()
        super().__init__(own | self._callback_errors.guarded_settings(own) | _OVERRIDES)
        plain = cast("cimpl.Consumer", super())
        isolation_level = own.get("isolation.level") or "read_committed"
        self._side_readers = SideReaders(connection_settings(own), plan_topic, isolation_level)
        self._partitions = ConsumerPartitions(plain, stores_offsets)
        self._progress = GroupProgress(plain, self._partitions, RecordProbe(self._side_readers), _resets_to_latest(own))
        plans = HistoryReader(self._side_readers.uncommitted, plan_topic)
        self._ordering = Ordering(self._partitions, plans, self._progress, reports_eof)

    def poll(self, timeout: float = -1) -> Message | None:
        run = self._partitions.run
        if run is None:
            return self._poll_and_judge(timeout)
        event = None
        try:
            # It must not wait, since other members may be waiting for the offset of the run's last message.
            event = _poll(self, 0.0)
            goes_on = run.is_continued_by(event)
        except BaseException:
            self._partitions.store_offsets()
            self._ordering.put_back([] if event is None else [event])
            raise
        if goes_on and event is not None:
            run.last = event
            return event
        return self._poll_and_judge(timeout, event)

    def consume(self, num_messages: int = 1, timeout: float = -1) -> list[Message]:
        """It can return fewer messages than were asked for before the time-out has passed."""
        ordering, started, left = self._ordering, time.monotonic(), timeout
        while True:
            wait = ordering.prepare_fetch(left)
            events = []
            try:
                events = self._callback_errors.gather(_consume, self, num_messages, wait)
                self._callback_errors.raise_first()
                if events:
                    ordering.stay_in_touch()
                    if due := ordering.admitted(events):
                        return due
            except BaseException:
                ordering.put_back(events)
                raise
            if not events and (wait == left or num_messages == 0):
                return []
            left = _time_left(timeout, started)

    def subscribe(
        self,
        topics: list[str],
        on_assign: _RebalanceCallback | None = None,
        on_revoke: _RebalanceCallback | None = None,
        on_lost: _RebalanceCallback | None = None,
    ) -> None:
        if not all(callback is None or callable(callback) for callback in (on_assign, on_revoke, on_lost)):
            raise TypeError("on_assign, on_revoke and on_lost each expect a callable")
        callbacks = _assigning(on_assign), _revoking(on_revoke), _revoking(on_lost or on_revoke)
        super().subscribe(topics, *map(self._callback_errors.guard, callbacks))
        self._progress.subscribes = True

    def unsubscribe(self) -> None:
        self._ordering.prepare_move()
        super().unsubscribe()
        self._progress.subscribes = False

    def assign(self, partitions: list[TopicPartition]) -> None:
        self._ordering.prepare_move()
        super().assign(partitions)
        self._partitions.states.clear()
        self._partitions.assigned(partitions)

    def incremental_assign(self, partitions: list[TopicPartition]) -> None:
        self._ordering.prepare_move()
        super().incremental_assign(partitions)
        self._partitions.assigned(partitions)

    def unassign(self) -> None:
        self._ordering.prepare_move()
        super().unassign()
        self._partitions.states.clear()

    def incremental_unassign(self, partitions: list[TopicPartition]) -> None:
        self._ordering.prepare_move()
        super().incremental_unassign(partitions)
        self._partitions.unassigned(partitions)

    def seek(self, partition: TopicPartition) -> None:
        self._ordering.prepare_move()
        super().seek(partition)
        self._partitions.sought(partition)

    def pause(self, partitions: list[TopicPartition]) -> None:
        self._partitions.pause_for_user(partitions)

    def resume(self, partitions: list[TopicPartition]) -> None:
        self._partitions.resume_for_user(partitions)

    def position(self, partitions: list[TopicPartition]) -> list[TopicPartition]:
        return self._partitions.positions_for_user(partitions)

    def commit(self, *args: Any, **kwargs: Any) -> Any:
        self._partitions.store_offsets()
        return super().commit(*args, **kwargs)

    def set_sasl_credentials(self, username: str, password: str) -> None:
        super().set_sasl_credentials(username, password)
        self._side_readers.set_sasl_credentials(username, password)

    def close(self) -> None:
        try:
            self._ordering.prepare_move()
        finally:
            try:
                super().close()
            finally:
                self._partitions.states.clear()
                self._side_readers.close()

    def __exit__(self, exc_type: Any, exc_value: Any, exc_traceback: Any) -> None:
        if exc_type is not None:
            self._partitions.take_last_as_unprocessed()
        self.close()

    def _poll_and_judge(self, timeout: float, event: Message | None = None) -> Message | None:
        """Goes on from the event that has ended a run, if one has."""
        ordering, started, left = self._ordering, time.monotonic(), timeout
        while True:
            wait = ordering.prepare_fetch(left) if event is None else 0
            try:
                if event is None:
                    event = _poll(self, wait)
                if event is not None:
                    self._partitions.store_offsets()
                    ordering.stay_in_touch()
                    if ordering.admits_polled(event):
                        return event
            except BaseException:
                ordering.put_back([] if event is None else [event])
                raise
            if event is None and wait == left:
                return None
            event, left = None, _time_left(timeout, started)


def _assigning(callback: _RebalanceCallback | None) -> _RebalanceCallback:
    def on_assign(consumer: OrderedConsumer, partitions: list[TopicPartition]) -> None:
        consumer._ordering.prepare_move()
        consumer._partitions.assigned(partitions)
        if callback is not None:
            callback(consumer, partitions)

    return on_assign


def _revoking(callback: _RebalanceCallback | None) -> _RebalanceCallback:
    def on_revoke(consumer: OrderedConsumer, partitions: list[TopicPartition]) -> None:
        consumer._ordering.prepare_move()
        try:
            if callback is not None:
                callback(consumer, partitions)
        finally:
            consumer._partitions.unassigned(partitions)

    return on_revoke


def _time_left(timeout: float, started: float) -> float:
    return timeout if timeout < 0 else max(0, started + timeout - time.monotonic())


def _is_on(config: dict[str, Any], name: str, *, default: bool) -> bool:
    value = str(default if config.get(name) is None else config[name]).lower()
    if value not in ("true", "t", "1", "false", "f", "0"):
        raise RingroadError(f"{name}={config[name]} is not valid; use true or false")
    return value in ("true", "t", "1")


def _resets_to_latest(config: dict[str, Any]) -> bool:
    config = config.get("default.topic.config", {}) | config
    reset = config.get("auto.offset.reset") or config.get("topic.auto.offset.reset") or "latest"
    return str(reset).lower() in ("latest", "largest", "end")
