package dev.ringroad.traffic;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.RangeReader;
import dev.ringroad.cluster.Topic;
import dev.ringroad.text.Failure;
import dev.ringroad.text.Figures;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleConsumer;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.utils.Utils;

/** The committed records that topics held when the reading began. It joins no group and commits nothing. */
public final class TopicSource implements Source {

    private final Cluster cluster;
    private final List<Topic> topics;
    private final Window window;
    private final KeyExtractor keys;
    private final Duration patience;
    private final Arrivals arrivals;
    private long recordsTaken;
    private long offsetsLeft;
    private long lastAdvanceNanos;

    public TopicSource(Cluster cluster, List<String> topics, Window window, KeyExtractor keys) {
        this(cluster, topics, window, keys, false);
    }

    /** As the other, but it can also count records that are dated before the window and evidently arrived within it. */
    TopicSource(Cluster cluster, List<String> topics, Window window, KeyExtractor keys, boolean countsBackdated) {
        this.arrivals = new Arrivals(window, countsBackdated);
        this.cluster = cluster;
        this.topics = topics.stream().map(cluster.topics()::get).toList();
        this.window = window;
        this.keys = keys;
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
        try (RangeReader reader = RangeReader.bulk(cluster, IsolationLevel.READ_COMMITTED)) {
            long offsets = left(stretches);
            // Each partition gives its share of a limited count, so that the load is not that of whichever came first.
            while (recordsTaken < window.maxRecords() && left(stretches) > 0) {
                List<Stretch> turn = share(stretches, window.maxRecords() - recordsTaken);
                lastAdvanceNanos = System.nanoTime();
                reader.read(turn, (stretch, record) -> take(stretch, record, sink), () -> {
                    long left = left(stretches);
                    failIfStalled(reader, turn, left);
                    progress.accept((double) (offsets - left) / Math.min(offsets, window.maxRecords()));
                    return true;
                });
            }
            if (!reader.longestQuotaWait().isZero()) {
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
        notes.addAll(keys.notes());
        return new Summary(keys.describe("topic " + names), topics.size() == 1 ? names : null, notes);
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

    private void failIfStalled(RangeReader reader, List<Stretch> turn, long left) {
        if (left != offsetsLeft) {
            offsetsLeft = left;
            lastAdvanceNanos = System.nanoTime();
        }
        Duration silence = Duration.ofNanos(System.nanoTime() - lastAdvanceNanos);
        if (silence.compareTo(patience) > 0 && silence.compareTo(patience.plus(reader.longestQuotaWait())) > 0) {
            Stretch stalled = turn.stream()
                    .filter(stretch -> stretch.left() > 0)
                    .max(Comparator.comparingLong(stretch -> stretch.quota))
                    .orElseThrow();
            throw new Failure("No records from " + stalled.partition + " for " + silence.toSeconds()
                    + " s; check that its broker is up and the topic still exists");
        }
    }

    /** Passes a record on if it counts, or declines it if its partition has given its share. */
    private boolean take(Stretch stretch, ConsumerRecord<byte[], ByteBuffer> record, Sink sink) {
        if (stretch.quota == 0) {
            return false;
        }
        if (arrivals.admits(stretch, record.offset(), record.timestamp())) {
            boolean rekeyed = keys.changesKeys();
            long bytes = (long) Math.max(0, record.serializedKeySize()) + Math.max(0, record.serializedValueSize());
            byte[] key = rekeyed
                    ? keys.key(record.topic(), record.key(), Utils.toNullableArray(record.value()), record.headers())
                    : record.key();
            sink.accept(
                    key,
                    rekeyed ? NO_PARTITION : record.partition(),
                    bytes,
                    arrivals.timeOf(stretch, record.timestamp()));
            stretch.quota--;
            recordsTaken++;
        }
        return true;
    }

    private static long left(List<Stretch> stretches) {
        return stretches.stream().mapToLong(Stretch::left).sum();
    }
}
