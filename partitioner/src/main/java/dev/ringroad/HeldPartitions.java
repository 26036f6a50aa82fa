package dev.ringroad;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiPredicate;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.common.TopicPartition;

/** The partitions that an ordered consumer has paused. Kafka has one flag for a pause, so this keeps the user's apart. */
final class HeldPartitions {
    private final Consumer<?, ?> consumer;

    /** The offset of each one's next record. */
    private final Map<TopicPartition, Long> held = new HashMap<>();

    private final Set<TopicPartition> alsoPausedByUser = new HashSet<>();

    HeldPartitions(Consumer<?, ?> consumer) {
        this.consumer = consumer;
    }

    /** Puts a record back that has just been fetched, so the user has not paused its partition. */
    void hold(TopicPartition partition, long offset) {
        consumer.seek(partition, offset);
        held.put(partition, offset);
        alsoPausedByUser.remove(partition);
        consumer.pause(List.of(partition));
    }

    /** Lets go of those whose next record passes a test. */
    void release(BiPredicate<TopicPartition, Long> mayGoOn) {
        for (TopicPartition partition : new ArrayList<>(held.keySet())) {
            if (mayGoOn.test(partition, offset(partition))) {
                if (!alsoPausedByUser.remove(partition) && consumer.assignment().contains(partition)) {
                    consumer.resume(List.of(partition));
                }
                held.remove(partition);
            }
        }
    }

    boolean isEmpty() {
        return held.isEmpty();
    }

    boolean contains(TopicPartition partition) {
        return held.containsKey(partition);
    }

    /** Returns the offset of a held partition's next record. */
    long offset(TopicPartition partition) {
        return requireNonNull(held.get(partition));
    }

    List<TopicPartition> of(String topic) {
        List<TopicPartition> partitions = new ArrayList<>(held.keySet());
        partitions.removeIf(partition -> !partition.topic().equals(topic));
        return partitions;
    }

    void pauseForUser(Collection<TopicPartition> partitions) {
        consumer.pause(partitions);
        alsoPausedByUser.addAll(partitions);
        alsoPausedByUser.retainAll(held.keySet());
    }

    void resumeForUser(Collection<TopicPartition> partitions) {
        List<TopicPartition> free = new ArrayList<>(partitions);
        free.removeAll(held.keySet());
        consumer.resume(free);
        alsoPausedByUser.removeAll(partitions);
    }

    Set<TopicPartition> pausedByUser() {
        Set<TopicPartition> paused = new HashSet<>(consumer.paused());
        paused.removeIf(partition -> contains(partition) && !alsoPausedByUser.contains(partition));
        return paused;
    }
}
