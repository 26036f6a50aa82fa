package dev.ringroad.cli.watch;

import dev.ringroad.cluster.Cluster;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.CooperativeStickyAssignor;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * Picks the one instance that acts: the member of a group that is assigned the plan topic's first partition. Order does not rest on
 * this, since of two that drive one change, only one can write to its plan. Not thread-safe.
 */
final class Leadership implements AutoCloseable {
    private static final int SESSION_MS = 10_000;

    /** A member needs a few round trips to join, and is polled only once in a round. */
    private static final Duration POLL = Duration.ofMillis(200);

    private final Cluster cluster;
    private final TopicPartition first;
    private @Nullable KafkaConsumer<byte[], byte[]> member;

    Leadership(Cluster cluster, String planTopic) {
        this.cluster = cluster;
        this.first = new TopicPartition(planTopic, 0);
    }

    boolean isHeld() {
        member = member != null ? member : join();
        member.pause(member.assignment());
        var unused = member.poll(POLL);
        return member.assignment().contains(first);
    }

    @Override
    public void close() {
        if (member != null) {
            member.close();
        }
    }

    private KafkaConsumer<byte[], byte[]> join() {
        KafkaConsumer<byte[], byte[]> joining = cluster.reader(Map.of(
                ConsumerConfig.GROUP_ID_CONFIG,
                "ringroad-watch-" + first.topic(),
                ConsumerConfig.GROUP_PROTOCOL_CONFIG,
                "classic",
                ConsumerConfig.SESSION_TIMEOUT_MS_CONFIG,
                SESSION_MS,
                // With this one, an instance that joins does not take the partition away.
                ConsumerConfig.PARTITION_ASSIGNMENT_STRATEGY_CONFIG,
                List.of(CooperativeStickyAssignor.class)));
        joining.subscribe(Set.of(first.topic()));
        return joining;
    }
}
