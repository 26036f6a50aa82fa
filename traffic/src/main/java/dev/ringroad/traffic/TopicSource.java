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
    private final ReadWindow window;
    private final KeyExtractor keys;
    private final Duration patience;
    private final ArrivalFilter arrivals;
    private long recordsTaken;
    private long offsetsLeft;
    private long lastAdvanceNanos;

    public TopicSource(Cluster cluster, List<String> topics, ReadWindow window, KeyExtractor keys) {
        this(cluster, topics, window, keys, false);
    }

    /** As the other, but it can also count records that are dated before the window and evidently arrived within it. */
    TopicSource(Cluster cluster, List<String> topics, ReadWindow window, KeyExtractor keys, boolean countsBackdated) {
        this.arrivals = new ArrivalFilter(window, countsBackdated);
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
        List<PartitionScan> scans = plan(notes);
        String names = topics.stream().map(Topic::name).collect(joining(", "));
        try (RangeReader reader = RangeReader.bulk(cluster, IsolationLevel.READ_COMMITTED)) {
            long offsets = left(scans);
            // Each partition gives its share of a limited count, so that the load is not that of whichever came first.
            while (recordsTaken < window.maxRecords() && left(scans) > 0) {
                List<PartitionScan> turn = share(scans, window.maxRecords() - recordsTaken);
                lastAdvanceNanos = System.nanoTime();
                reader.read(turn, (scan, record) -> take(scan, record, sink), () -> {
                    long left = left(scans);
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
        if (left(scans) > 0) {
            notes.add("Stopped at " + Figures.count(window.maxRecords(), "record")
                    + ", the oldest of each partition in proportion to its size.");
        }
        notes.addAll(arrivals.review(cluster, scans));
        notes.addAll(keys.notes());
        return new Summary(keys.describe("topic " + names), topics.size() == 1 ? names : null, notes);
    }

    private List<PartitionScan> plan(List<String> notes) {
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

        List<PartitionScan> scans = new ArrayList<>();
        long behindTransactions = 0;
        for (TopicPartition partition : partitions) {
            long start = requireNonNull(starts.get(partition));
            long end = requireNonNull(ends.get(partition));
            behindTransactions += Math.max(0, requireNonNull(written.get(partition)) - end);
            scans.add(new PartitionScan(partition, start < 0 ? end : start, end));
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
                                + " is compacted. A moved key's old value stays in its old partition unless the change moves its state, and record counts do not show its traffic.");
            }
        }
        return scans;
    }

    private static List<PartitionScan> share(List<PartitionScan> scans, long wanted) {
        double fraction = (double) wanted / left(scans);
        long unshared = wanted;
        for (PartitionScan scan : scans) {
            scan.recordsAllowed = fraction >= 1 ? scan.left() : (long) (scan.left() * fraction);
            unshared -= scan.recordsAllowed;
        }
        for (PartitionScan scan : scans) {
            if (unshared > 0 && scan.recordsAllowed < scan.left()) {
                scan.recordsAllowed++;
                unshared--;
            }
        }
        return scans.stream().filter(scan -> scan.recordsAllowed > 0).toList();
    }

    private void failIfStalled(RangeReader reader, List<PartitionScan> turn, long left) {
        if (left != offsetsLeft) {
            offsetsLeft = left;
            lastAdvanceNanos = System.nanoTime();
        }
        Duration silence = Duration.ofNanos(System.nanoTime() - lastAdvanceNanos);
        if (silence.compareTo(patience) > 0 && silence.compareTo(patience.plus(reader.longestQuotaWait())) > 0) {
            PartitionScan stalled = turn.stream()
                    .filter(scan -> scan.left() > 0)
                    .max(Comparator.comparingLong(scan -> scan.recordsAllowed))
                    .orElseThrow();
            throw new Failure("No records from " + stalled.partition + " for " + silence.toSeconds()
                    + " s; check that its broker is up and the topic still exists");
        }
    }

    /** Passes a record on if it counts, or declines it if its partition has given its share. */
    private boolean take(PartitionScan scan, ConsumerRecord<byte[], ByteBuffer> record, Sink sink) {
        if (scan.recordsAllowed == 0) {
            return false;
        }
        if (arrivals.admits(scan, record.offset(), record.timestamp())) {
            boolean rekeyed = keys.changesKeys();
            long bytes = (long) Math.max(0, record.serializedKeySize()) + Math.max(0, record.serializedValueSize());
            byte[] key = rekeyed
                    ? keys.key(record.topic(), record.key(), Utils.toNullableArray(record.value()), record.headers())
                    : record.key();
            sink.accept(
                    key, rekeyed ? NO_PARTITION : record.partition(), bytes, arrivals.timeOf(scan, record.timestamp()));
            scan.recordsAllowed--;
            recordsTaken++;
        }
        return true;
    }

    private static long left(List<PartitionScan> scans) {
        return scans.stream().mapToLong(PartitionScan::left).sum();
    }
}
