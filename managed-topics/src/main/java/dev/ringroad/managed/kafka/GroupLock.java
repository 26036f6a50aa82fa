package dev.ringroad.managed.kafka;

import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.managed.streams.StreamsWorld;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.CommitFailedException;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerPartitionAssignor;
import org.apache.kafka.clients.consumer.ConsumerRebalanceListener;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.GroupIdNotFoundException;
import org.apache.kafka.common.errors.InconsistentGroupProtocolException;
import org.apache.kafka.common.errors.RebalanceInProgressException;

/**
 * Keeps a Streams application out of its group, by sitting in it under a protocol that nobody else speaks. The coordinator then
 * refuses every other member, under the classic and the streams protocol alike.
 *
 * <p>The seat is a static member's, so it lasts for a session timeout after this process has gone, and through a change of coordinator.
 */
final class GroupLock implements StreamsWorld.Lock {
    /** Its client id, instance id and protocol. */
    static final String NAME = "ringroad-moving-state";

    /** If the brokers do not show their limit. No common service allows less. */
    private static final long SAFE_SESSION_MS = Duration.ofMinutes(5).toMillis();

    private final Cluster cluster;
    private final KafkaConsumer<byte[], byte[]> member;

    /** The lock's protocol, which assigns nothing. */
    public static final class NoAssignment implements ConsumerPartitionAssignor {
        @Override
        public GroupAssignment assign(org.apache.kafka.common.Cluster metadata, GroupSubscription group) {
            return new GroupAssignment(group.groupSubscription().keySet().stream()
                    .collect(toMap(id -> id, id -> new Assignment(List.of()))));
        }

        @Override
        public String name() {
            return NAME;
        }
    }

    private GroupLock(Cluster cluster, String group) {
        long sessionMs =
                cluster.brokers().setting("group.max.session.timeout.ms").orElse(SAFE_SESSION_MS);
        this.cluster = cluster;
        this.member = cluster.reader(Map.of(
                ConsumerConfig.GROUP_ID_CONFIG,
                group,
                ConsumerConfig.GROUP_PROTOCOL_CONFIG,
                "classic",
                ConsumerConfig.GROUP_INSTANCE_ID_CONFIG,
                NAME,
                ConsumerConfig.CLIENT_ID_CONFIG,
                NAME,
                ConsumerConfig.SESSION_TIMEOUT_MS_CONFIG,
                (int) sessionMs,
                ConsumerConfig.RETRY_BACKOFF_MS_CONFIG,
                10,
                ConsumerConfig.PARTITION_ASSIGNMENT_STRATEGY_CONFIG,
                List.of(NoAssignment.class)));
    }

    /** Returns nothing if the group has other members. */
    static Optional<StreamsWorld.Lock> take(Cluster cluster, String group) {
        // Kafka lets a group's offsets expire in topics to which no member subscribes.
        Set<String> topics = cluster.offsets().committed(group).keySet().stream()
                .map(TopicPartition::topic)
                .collect(toSet());
        GroupLock lock = new GroupLock(cluster, group);
        boolean taken = false;
        try {
            lock.join(topics);
            taken = true;
            return Optional.of(lock);
        } catch (InconsistentGroupProtocolException | GroupIdNotFoundException occupied) {
            return Optional.empty();
        } finally {
            if (!taken) {
                lock.close();
            }
        }
    }

    @Override
    public Map<PartitionId, StreamsWorld.Committed> committed(Set<PartitionId> partitions) {
        Map<PartitionId, StreamsWorld.Committed> offsets = new HashMap<>();
        KafkaCalls.call(
                        cluster,
                        () -> member.committed(
                                partitions.stream().map(UserRecords::toKafka).collect(toSet()), cluster.callTimeout()))
                .forEach((partition, offset) -> {
                    if (offset != null) {
                        offsets.put(
                                UserRecords.fromKafka(partition),
                                new StreamsWorld.Committed(offset.offset(), offset.metadata()));
                    }
                });
        return offsets;
    }

    @Override
    public void commit(Map<PartitionId, StreamsWorld.Committed> offsets) {
        Map<TopicPartition, OffsetAndMetadata> request = new HashMap<>();
        offsets.forEach((partition, offset) ->
                request.put(UserRecords.toKafka(partition), new OffsetAndMetadata(offset.offset(), offset.metadata())));
        KafkaCalls.run(cluster, () -> {
            try {
                member.commitSync(request, cluster.callTimeout());
            } catch (CommitFailedException | RebalanceInProgressException e) {
                throw new World.Unavailable("The lock on a group was lost for a moment");
            }
        });
    }

    @Override
    public void close() {
        member.close(CloseOptions.groupMembershipOperation(CloseOptions.GroupMembershipOperation.REMAIN_IN_GROUP)
                .withTimeout(Duration.ZERO));
    }

    /** Only once a member has its assignment has the coordinator stored it. */
    private void join(Set<String> topics) {
        AtomicBoolean assigned = new AtomicBoolean();
        member.subscribe(topics.isEmpty() ? Set.of(NAME) : topics, new ConsumerRebalanceListener() {
            @Override
            public void onPartitionsRevoked(Collection<TopicPartition> none) {}

            @Override
            public void onPartitionsAssigned(Collection<TopicPartition> none) {
                assigned.set(true);
            }
        });
        long start = System.nanoTime();
        while (!assigned.get()) {
            if (System.nanoTime() - start > cluster.callTimeout().toNanos()) {
                throw new World.Unavailable("A group's coordinator does not answer");
            }
            var unused = member.poll(Duration.ofMillis(5));
        }
    }
}
