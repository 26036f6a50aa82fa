package dev.ringroad;

import static java.util.Objects.requireNonNull;

import dev.ringroad.config.Settings;
import dev.ringroad.history.History;
import dev.ringroad.plan.Moment;
import dev.ringroad.plan.Schedule;
import dev.ringroad.rollcall.Contact;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.PartitionInfo;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads the plan topic for one ordered consumer, on the thread that polls it. Not thread-safe. */
final class HistoryReader {
    static final Duration REQUEST_TIMEOUT = Duration.ofSeconds(2);

    private static final Logger LOG = LoggerFactory.getLogger(OrderedConsumer.class);
    private static final AtomicInteger CLIENT_NUMBERS = new AtomicInteger();
    private static final long REFRESH_MS = 1_000;

    final History history = new History();

    private final TopicPartition partition;
    private final Consumer<byte[], byte[]> consumer;
    private final java.util.function.Consumer<String> onNews;

    private @Nullable Moment lastInTouch;
    private @Nullable Moment lastAttempt;
    private String lastWarning = "";

    /** The last argument is told each topic whose changes may be others now. */
    HistoryReader(Map<String, ?> settings, String planTopic, java.util.function.Consumer<String> onNews) {
        this.partition = new TopicPartition(planTopic, 0);
        this.consumer = sideReader(settings, "ringroad-history", Map.of());
        this.onNews = onNews;
    }

    static Consumer<byte[], byte[]> sideReader(Map<String, ?> user, String name, Map<String, ?> more) {
        Map<String, Object> settings =
                OwnClientSettings.sideReader(user, name + "-" + CLIENT_NUMBERS.incrementAndGet());
        settings.putAll(more);
        return new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    }

    @SuppressWarnings("deprecation") // Old clients have no other way to close at once.
    static void closeAtOnce(@Nullable Consumer<?, ?> consumer) {
        if (consumer != null) {
            consumer.close(Duration.ZERO);
        }
    }

    /** Reads to the end of the plan topic, unless it has just done or tried that. */
    void refresh() {
        if (lastAttempt != null && lastAttempt.age(Schedule.Clocks.SYSTEM) < REFRESH_MS) {
            return;
        }
        Moment askedAt = Moment.now(Schedule.Clocks.SYSTEM);
        try {
            warn(catchUp());
            lastInTouch = askedAt;
            lastAttempt = askedAt;
        } catch (OffsetOutOfRangeException e) {
            consumer.seekToBeginning(List.of(partition));
        } catch (AuthorizationException e) {
            throw new KafkaException(
                    "Cannot read the plans in topic " + partition.topic() + ": this consumer needs Read on it", e);
        } catch (RetriableException e) {
            warn("does not answer. Until it does, the records of managed topics are held back");
            // Counted from now, so that records of other topics get their share of the time.
            lastAttempt = Moment.now(Schedule.Clocks.SYSTEM);
        }
    }

    /** A switch is announced further ahead than it takes to lose touch, so a reader that is in touch knows of it. */
    boolean mayHaveMissedAChangeOf(String topic) {
        return lastInTouch == null
                || (history.isManaged(topic) && lastInTouch.age(Schedule.Clocks.SYSTEM) > Contact.IN_TOUCH_MS);
    }

    /** Returns the high watermark of any partition, or -1 if there is no such partition. */
    long endOffset(TopicPartition any) {
        List<PartitionInfo> partitions = consumer.partitionsFor(any.topic(), REQUEST_TIMEOUT);
        if (partitions != null && !partitions.isEmpty() && partitions.size() <= any.partition()) {
            // That answer may be minutes old, and this one is not.
            partitions = consumer.listTopics(REQUEST_TIMEOUT).get(any.topic());
        }
        return partitions == null || partitions.size() <= any.partition()
                ? -1
                : requireNonNull(
                        consumer.endOffsets(List.of(any), REQUEST_TIMEOUT).get(any));
    }

    void close() {
        closeAtOnce(consumer);
    }

    /** Returns what is amiss with the plan topic, or "". */
    private String catchUp() {
        long end = endOffset(partition);
        if (end < 0) {
            consumer.unsubscribe();
            return "does not exist, so no history is known. If that is wrong, check " + Settings.PLAN_TOPIC;
        }
        if (consumer.assignment().isEmpty() || consumer.position(partition, REQUEST_TIMEOUT) > end) {
            consumer.assign(List.of(partition));
            consumer.seekToBeginning(List.of(partition));
        }
        long lastRecord = System.nanoTime();
        while (consumer.position(partition, REQUEST_TIMEOUT) < end) {
            if (System.nanoTime() - lastRecord > REQUEST_TIMEOUT.toNanos()) {
                throw new TimeoutException();
            }
            for (ConsumerRecord<byte[], byte[]> record : consumer.poll(Duration.ofMillis(50))) {
                history.accept(record.key(), record.value()).forEach(onNews);
                lastRecord = System.nanoTime();
            }
        }
        return history.doubt().orElse("");
    }

    private void warn(String trouble) {
        if (!trouble.isEmpty() && !trouble.equals(lastWarning)) {
            LOG.warn("The plan topic {} {}", partition.topic(), trouble);
        }
        lastWarning = trouble;
    }
}
