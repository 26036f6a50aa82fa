package dev.ringroad;

import static dev.ringroad.HistoryReader.REQUEST_TIMEOUT;
import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TimeoutException;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Looks whether a consumer would still get a record before a cut. Offsets cannot tell: a group that has had the last one stands
 * below the cut if transaction markers, aborted records or compaction's gaps follow it. Not thread-safe.
 */
final class RecordProbe {
    /** Retention or compaction may remove a record that was found. */
    private static final long REMEMBERED_NANOS = TimeUnit.SECONDS.toNanos(5);

    /** A broker whose metadata lags looks like a topic that was made again, so it gets this long to catch up. */
    private static final long BROKER_LAG_NANOS = TimeUnit.SECONDS.toNanos(10);

    private final Map<TopicPartition, Long> shortSince = new HashMap<>();
    private final Map<String, ?> settings;
    private final HistoryReader plans;
    private final boolean resetsToLatest;
    private final Map<List<Object>, Boolean> answers = new HashMap<>();
    private long answersSince = System.nanoTime();
    private @Nullable Consumer<byte[], byte[]> consumer;

    RecordProbe(Map<String, ?> settings, HistoryReader plans) {
        Object reset = settings.get(ConsumerConfig.AUTO_OFFSET_RESET_CONFIG);
        this.settings = new HashMap<>(settings);
        this.plans = plans;
        this.resetsToLatest = reset == null
                || reset.toString().trim().toLowerCase(Locale.ROOT).equals("latest");
    }

    /**
     * Returns whether a record lies between two offsets.
     *
     * @param mayReset whether the reader is another member, which goes by {@code auto.offset.reset} if the first offset is not in the log
     */
    boolean finds(TopicPartition partition, long from, long cut, boolean mayReset) {
        if (System.nanoTime() - answersSince > REMEMBERED_NANOS) {
            answers.clear();
            answersSince = System.nanoTime();
        }
        return answers.computeIfAbsent(List.of(partition, from, cut), unused -> look(partition, from, cut, mayReset));
    }

    void close() {
        HistoryReader.closeAtOnce(consumer);
    }

    private boolean look(TopicPartition partition, long from, long cut, boolean mayReset) {
        if (plans.endOffset(partition) >= cut) {
            shortSince.remove(partition);
        } else if (System.nanoTime() - shortSince.computeIfAbsent(partition, unused -> System.nanoTime())
                < BROKER_LAG_NANOS) {
            throw new TimeoutException(partition + " seems to end before its cut");
        } else {
            LoggerFactory.getLogger(OrderedConsumer.class)
                    .warn(
                            "{} ends before its cut at offset {}, so it is not waited for. If the topic was made again, run 'ringroad topics manage'",
                            partition,
                            cut);
            return false;
        }
        Consumer<byte[], byte[]> reader = consumer();
        long logStart = requireNonNull(
                reader.beginningOffsets(List.of(partition), REQUEST_TIMEOUT).get(partition));
        if (from < logStart && mayReset && resetsToLatest) {
            return false;
        }
        reader.assign(List.of(partition));
        reader.seek(partition, Math.max(from, logStart));
        long position = -1;
        long movedAt = 0;
        while (reader.position(partition, REQUEST_TIMEOUT) < cut) {
            if (reader.position(partition, REQUEST_TIMEOUT) != position) {
                position = reader.position(partition, REQUEST_TIMEOUT);
                movedAt = System.nanoTime();
            } else if (System.nanoTime() - movedAt > REQUEST_TIMEOUT.toNanos()) {
                throw new TimeoutException("the leader of " + partition + " sends nothing");
            }
            List<ConsumerRecord<byte[], byte[]>> next =
                    reader.poll(Duration.ofMillis(50)).records(partition);
            if (!next.isEmpty()) {
                return next.get(0).offset() < cut;
            }
        }
        return false;
    }

    private Consumer<byte[], byte[]> consumer() {
        if (consumer == null) {
            Object isolation = settings.get(ConsumerConfig.ISOLATION_LEVEL_CONFIG);
            consumer = HistoryReader.sideReader(
                    settings,
                    "ringroad-cuts",
                    Map.of(
                            ConsumerConfig.ISOLATION_LEVEL_CONFIG,
                            isolation == null ? "read_uncommitted" : isolation,
                            ConsumerConfig.AUTO_OFFSET_RESET_CONFIG,
                            "earliest",
                            ConsumerConfig.MAX_PARTITION_FETCH_BYTES_CONFIG,
                            16 << 10));
        }
        return consumer;
    }
}
