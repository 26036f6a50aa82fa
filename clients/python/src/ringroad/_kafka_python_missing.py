"""Fails kafka-python's records for the partitions that a topic lost when it was deleted and made again.

kafka-python takes any partition that it does not know for one that is yet to show, and keeps its records until
``delivery_timeout_ms``.
"""

import logging
import threading
from typing import Any
from uuid import UUID

from ._mapping import Placer
from ._plan_follower import REQUEST_TIMEOUT
from ._producer_topic import ProducerTopic
from ._producer_topics import ProducerTopics

_log = logging.getLogger("ringroad")


def refuse_if_lost(producer_topic: ProducerTopic, placer: Placer, partition: int, cluster: Any) -> None:
    """For a partition that the metadata lacks. It waits for fresh metadata only if the topic's id is not the plan's."""
    missing = producer_topic.missing
    if missing.id_differs(cluster.topic_id(producer_topic.topic)) and missing.was_made_again(
        lambda: _fresh_id(producer_topic, cluster)
    ):
        existing = cluster.partitions_for_topic(producer_topic.topic)
        if existing and partition not in existing:
            raise missing.error(len(existing), placer)


def fail_lost_batches(producer_topics: ProducerTopics, accumulator: Any, cluster: Any) -> None:
    """For the producer's thread, each time that it gets metadata. Fails what was queued before the producer knew."""
    try:
        for partition in list(accumulator._batches):
            producer_topic = producer_topics.known(partition.topic)
            if producer_topic is None or cluster.leader_for_partition(partition) is not None:
                continue
            existing = cluster.partitions_for_topic(partition.topic)
            if existing and producer_topic.missing.id_differs(cluster.topic_id(partition.topic)):
                placer = producer_topic.schedule.placer()
                if placer is not None and len(existing) < placer.mapping.active:
                    _fail_queued(accumulator, partition, producer_topic.missing.error(len(existing), placer))
    except Exception:  # noqa: BLE001 - This rests on kafka-python's internals, and must never stop its refreshes.
        _log.exception("Records for partitions that no longer exist will fail only after delivery_timeout_ms")


def _fail_queued(accumulator: Any, partition: Any, error: Exception) -> None:
    with accumulator._tp_lock(partition):
        batches = list(accumulator._batches[partition])
        accumulator._batches[partition].clear()
    for batch in batches:
        batch.records.close()
        batch.abort(error)
        accumulator.deallocate(batch)


def _fresh_id(producer_topic: ProducerTopic, cluster: Any) -> UUID | None:
    answered = threading.Event()
    update = cluster.request_update()
    update.add_both(lambda _: answered.set())
    found: UUID | None = (
        cluster.topic_id(producer_topic.topic) if answered.wait(REQUEST_TIMEOUT) and update.succeeded() else None
    )
    return found
