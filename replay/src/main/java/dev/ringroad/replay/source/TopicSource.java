package dev.ringroad.replay.source;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Quota;
import dev.ringroad.cluster.Topic;
import dev.ringroad.text.Failure;
import dev.ringroad.text.Figures;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleConsumer;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteBufferDeserializer;
import org.jspecify.annotations.Nullable;

/**
 * The committed records that topics held when the reading began. It joins no group and commits nothing.
 *
 * <p>A partition is done when the consumer's position reaches the end, not when a record does: the last offsets may be
 * markers, aborted records or gaps.
 */
public final class TopicSource implements Source {

    private static final Map<String, Object> BULK = Map.of(
            ConsumerConfig.MAX_POLL_RECORDS_CONFIG, 2_000,
            ConsumerConfig.FETCH_MAX_BYTES_CONFIG, 16 << 20,
            ConsumerConfig.RECEIVE_BUFFER_CONFIG, 2 << 20);

    private final Cluster cluster;
    private final List<Topic> topics;
    private final Window window;
    private final Rekeying rekeying;
    private final Duration patience;
    private final Arrivals arrivals;

    public TopicSource(Cluster cluster, List<String> topics, Window window, Rekeying rekeying) {
        this(cluster, topics, window, rekeying, false);
    }

    /** As the other, but it can also count records that are dated before the window and evidently arrived within it. */
    TopicSource(Cluster cluster, List<String> topics, Window window, Rekeying rekeying, boolean countsBackdated) {
        this.arrivals = new Arrivals(window, countsBackdated);
        this.cluster = cluster;
        this.topics = topics.stream().map(cluster.topics()::get).toList();
        this.window = window;
        this.rekeying = rekeying;
        this.patience = cluster.readerPatience();
    }

    @Override
    public int partitions() {
        return topics.stream().mapToInt(Topic::partitionCount).max().orElseThrow();
    }

    @Override
    public Summary read(Sink sink, DoubleConsumer progress) {
        List<String> notes = new ArrayList<>();
        List<Stretch> stretches = plan(notes);
        String names = topics.stream().map(Topic::name).collect(joining(", "));
        try (KafkaConsumer<byte[], ByteBuffer> consumer =
                cluster.reader(new ByteArrayDeserializer(), new ByteBufferDeserializer(), BULK)) {
            long offsets = left(stretches);
            long wanted = window.maxRecords();
            // Each partition gives its share of a limited count, so that the load is not that of whichever came first.
            while (wanted > 0 && left(stretches) > 0) {
                List<Stretch> turn = share(stretches, wanted);
                wanted -= readTurn(
                        consumer,
                        turn,
                        sink,
                        () -> progress.accept(
                                (double) (offsets - left(stretches)) / Math.min(offsets, window.maxRecords())));
            }
            if (!Quota.longestWait(consumer.metrics()).isZero()) {
                notes.add("A quota on the brokers slowed the reading. --since or --max-records reads less.");
            }
        } catch (KafkaException e) {
            throw cluster.explain("read " + names, e);
        }
        if (left(stretches) > 0) {
            notes.add("Stopped at " + Figures.count(window.maxRecords(), "record")
                    + ", the oldest of each partition in proportion to its size.");
        }
        notes.addAll(arrivals.review(cluster, stretches));
        notes.addAll(rekeying.notes());
        return new Summary(rekeying.describe("topic " + names), topics.size() == 1 ? names : null, notes);
    }

    private List<Stretch> plan(List<String> notes) {
        List<TopicPartition> partitions =
                topics.stream().flatMap(topic -> topic.partitions().stream()).toList();
        // Asked first, so that what producers write in between cannot look like an open transaction.
        Map<TopicPartition, Long> written =
                cluster.offsets().find(partitions, OffsetSpec.latest(), IsolationLevel.READ_UNCOMMITTED);
        Map<TopicPartition, Long> ends =
                cluster.offsets().find(partitions, OffsetSpec.latest(), IsolationLevel.READ_COMMITTED);
        Instant since = window.since();
        Map<TopicPartition, Long> starts = cluster.offsets()
                .find(
                        partitions,
                        since == null
                                ? OffsetSpec.earliest()
                                : OffsetSpec.forTimestamp(Math.max(0, since.toEpochMilli())),
                        IsolationLevel.READ_COMMITTED);

        List<Stretch> stretches = new ArrayList<>();
        long behindTransactions = 0;
        for (TopicPartition partition : partitions) {
            long start = requireNonNull(starts.get(partition));
            long end = requireNonNull(ends.get(partition));
            behindTransactions += Math.max(0, requireNonNull(written.get(partition)) - end);
            stretches.add(new Stretch(partition, start < 0 ? end : start, end));
        }
        if (behindTransactions > 0) {
            notes.add("An open transaction hides the last " + Figures.count(behindTransactions, "offset")
                    + ". They are not counted.");
        }
        for (Topic topic : topics) {
            if (cluster.topics()
                    .settings(topic.name())
                    .getOrDefault(TopicConfig.CLEANUP_POLICY_CONFIG, "")
                    .contains(TopicConfig.CLEANUP_POLICY_COMPACT)) {
                notes.add(
                        "Topic " + topic.name()
                                + " is compacted. A moved key's old value stays in its old partition until you write a tombstone there, and record counts do not show its traffic.");
            }
        }
        return stretches;
    }

    private static List<Stretch> share(List<Stretch> stretches, long wanted) {
        double fraction = (double) wanted / left(stretches);
        long unshared = wanted;
        for (Stretch stretch : stretches) {
            stretch.quota = fraction >= 1 ? stretch.left() : (long) (stretch.left() * fraction);
            unshared -= stretch.quota;
        }
        for (Stretch stretch : stretches) {
            if (unshared > 0 && stretch.quota < stretch.left()) {
                stretch.quota++;
                unshared--;
            }
        }
        return stretches.stream().filter(stretch -> stretch.quota > 0).toList();
    }

    /** Reads until each stretch is at its end or its quota, and returns the number of records. */
    private long readTurn(
            KafkaConsumer<byte[], ByteBuffer> consumer, List<Stretch> turn, Sink sink, Runnable progress) {
        consumer.assign(turn.stream().map(stretch -> stretch.partition).toList());
        turn.forEach(stretch -> consumer.seek(stretch.partition, stretch.position));
        consumer.resume(consumer.paused());
        Map<TopicPartition, Stretch> open =
                turn.stream().collect(toMap(stretch -> stretch.partition, stretch -> stretch));
        long count = 0;
        long lastAdvance = System.nanoTime();
        while (!open.isEmpty()) {
            ConsumerRecords<byte[], ByteBuffer> records = consumer.poll(Duration.ofMillis(100));
            for (TopicPartition partition : List.copyOf(records.isEmpty() ? open.keySet() : records.partitions())) {
                Stretch stretch = requireNonNull(open.get(partition));
                long before = stretch.position;
                count += take(records.records(partition), stretch, sink);
                if (stretch.quota > 0) {
                    stretch.position = consumer.position(partition, patience);
                }
                if (stretch.position != before) {
                    lastAdvance = System.nanoTime();
                }
                if (stretch.quota == 0 || stretch.left() == 0) {
                    consumer.pause(List.of(partition));
                    open.remove(partition);
                }
            }
            Duration silence = Duration.ofNanos(System.nanoTime() - lastAdvance);
            if (silence.compareTo(patience) > 0
                    && silence.compareTo(patience.plus(Quota.longestWait(consumer.metrics()))) > 0) {
                throw new Failure("No records from " + open.keySet().iterator().next() + " for " + silence.toSeconds()
                        + " s; check that its broker is up and the topic still exists");
            }
            progress.run();
        }
        return count;
    }

    private int take(List<ConsumerRecord<byte[], ByteBuffer>> records, Stretch stretch, Sink sink) {
        boolean rekeyed = rekeying.changesKeys();
        int count = 0;
        for (ConsumerRecord<byte[], ByteBuffer> record : records) {
            if (stretch.quota == 0 || record.offset() >= stretch.end) {
                break;
            }
            stretch.position = record.offset() + 1;
            if (arrivals.admits(stretch, record.offset(), record.timestamp())) {
                long bytes = (long) Math.max(0, record.serializedKeySize()) + Math.max(0, record.serializedValueSize());
                byte[] key = rekeyed
                        ? rekeying.key(record.topic(), record.key(), copy(record.value()), record.headers())
                        : record.key();
                sink.accept(
                        key,
                        rekeyed ? NO_PARTITION : record.partition(),
                        bytes,
                        arrivals.timeOf(stretch, record.timestamp()));
                stretch.quota--;
                count++;
            }
        }
        return count;
    }

    private static byte @Nullable [] copy(@Nullable ByteBuffer buffer) {
        if (buffer == null) {
            return null;
        }
        byte[] bytes = new byte[buffer.remaining()];
        buffer.get(bytes);
        return bytes;
    }

    private static long left(List<Stretch> stretches) {
        long left = 0;
        for (Stretch stretch : stretches) {
            left += stretch.left();
        }
        return left;
    }
}
