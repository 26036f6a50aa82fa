package dev.ringroad;

import dev.ringroad.config.Settings;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * The poll of an {@link OrderedConsumer}. Not thread-safe.
 *
 * <p>Nothing is paused in advance. A record that comes too early is put back, and its partition is paused there, however the
 * consumer came to that offset. Whatever has to ask a broker is done before the plain poll, while no record is in hand.
 */
final class OrderedPolling<K, V> {
    /** The plans must be looked at more often than a user may poll. */
    private static final long LONGEST_PLAIN_POLL_MS = 500;

    private static final long LONGEST_WHILE_HOLDING_MS = 100;

    final HeldPartitions held;

    private final Consumer<K, V> consumer;
    private final HistoryReader plans;
    private final GroupProgress progress;

    /** The topics of which records have come. */
    private final Map<String, OrderedTopic> topics = new HashMap<>();

    private @Nullable Object membership;

    OrderedPolling(Consumer<K, V> consumer, Map<String, ?> settings) {
        this.consumer = consumer;
        this.held = new HeldPartitions(consumer);
        this.plans = new HistoryReader(settings, new Settings(settings).planTopic(), this::forgetHistory);
        this.progress = new GroupProgress(consumer, new RecordProbe(settings, plans));
    }

    ConsumerRecords<K, V> poll(long timeoutMs) {
        long start = System.nanoTime();
        while (true) {
            plans.refresh();
            topics.values().forEach(topic -> topic.update(progress, held));
            // A giver that does not answer may have taken long enough to lose touch.
            plans.refresh();
            held.release((partition, offset) -> offset < limit(partition));
            long left = Math.max(0, timeoutMs - TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start));
            long longest = held.isEmpty() ? LONGEST_PLAIN_POLL_MS : LONGEST_WHILE_HOLDING_MS;
            ConsumerRecords<K, V> polled = consumer.poll(Duration.ofMillis(Math.min(left, longest)));
            ConsumerRecords<K, V> due = dueOrPutBack(polled);
            // The plain consumer also returns early when it has only passed transaction markers.
            boolean onlyAdvanced = polled.isEmpty() && polled != ConsumerRecords.<K, V>empty();
            if (!due.isEmpty() || onlyAdvanced || left <= longest) {
                return due;
            }
        }
    }

    /** Is called when positions may have gone back. Partitions are held again as their records come. */
    void forgetProgress() {
        topics.values().forEach(OrderedTopic::forgetProgress);
        held.release((partition, offset) -> true);
    }

    void close() {
        try {
            progress.close();
        } finally {
            plans.close();
        }
    }

    private void forgetHistory(String name) {
        OrderedTopic topic = topics.get(name);
        if (topic != null) {
            topic.readHistory();
        }
    }

    /** The consumer's positions are past these records, so an error must not drop them. */
    private ConsumerRecords<K, V> dueOrPutBack(ConsumerRecords<K, V> polled) {
        try {
            Object now = progress.membership();
            if (now != null && !now.equals(membership)) {
                forgetProgress();
                membership = now;
            }
            return due(polled);
        } catch (RuntimeException e) {
            boolean interrupted = Thread.interrupted();
            for (TopicPartition partition : polled.partitions()) {
                polled.records(partition).stream().limit(1).forEach(first -> consumer.seek(partition, first.offset()));
            }
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
            throw e;
        }
    }

    private ConsumerRecords<K, V> due(ConsumerRecords<K, V> polled) {
        Map<TopicPartition, List<ConsumerRecord<K, V>>> due = new LinkedHashMap<>();
        Map<TopicPartition, ConsumerRecord<K, V>> firstHeld = new HashMap<>();
        for (TopicPartition partition : polled.partitions()) {
            List<ConsumerRecord<K, V>> records = polled.records(partition);
            long limit = limit(partition);
            int count = records.size();
            while (count > 0 && records.get(count - 1).offset() >= limit) {
                count--;
            }
            if (count < records.size()) {
                firstHeld.put(partition, records.get(count));
                held.hold(partition, records.get(count).offset());
            }
            if (count > 0) {
                due.put(partition, records.subList(0, count));
                progress.handsOut(
                        partition,
                        records.get(0).offset(),
                        records.get(count - 1).offset());
                topic(partition).handsOut(partition.partition(), records.get(0).offset());
            }
        }
        return firstHeld.isEmpty() ? polled : shortened(polled, due, firstHeld);
    }

    /** Returns the offset from which a partition's records must wait. */
    private long limit(TopicPartition partition) {
        return plans.mayHaveMissedAChangeOf(partition.topic())
                ? 0
                : topic(partition).limit(partition.partition());
    }

    private OrderedTopic topic(TopicPartition partition) {
        return topics.computeIfAbsent(partition.topic(), name -> new OrderedTopic(name, plans.history));
    }

    /** Kafka Streams and others commit the next offsets, so those must not pass a record that was put back. */
    @SuppressWarnings("removal") // Clients before 4.0 have no next offsets.
    private static <K, V> ConsumerRecords<K, V> shortened(
            ConsumerRecords<K, V> polled,
            Map<TopicPartition, List<ConsumerRecord<K, V>>> due,
            Map<TopicPartition, ConsumerRecord<K, V>> firstHeld) {
        try {
            Map<TopicPartition, OffsetAndMetadata> next = new HashMap<>(polled.nextOffsets());
            firstHeld.forEach((partition, record) ->
                    next.put(partition, new OffsetAndMetadata(record.offset(), record.leaderEpoch(), "")));
            return new ConsumerRecords<>(due, next);
        } catch (NoSuchMethodError oldClient) {
            return new ConsumerRecords<>(due);
        }
    }
}
