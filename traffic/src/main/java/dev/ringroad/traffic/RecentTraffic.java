package dev.ringroad.traffic;

import dev.ringroad.cluster.Cluster;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.function.DoubleConsumer;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.TopicConfig;
import org.jspecify.annotations.Nullable;

/** The records that topics have got lately, as far as Kafka can show that, even where their timestamps are event time. */
public final class RecentTraffic implements Source {
    /** How much is measured unless the user says. */
    public static final Duration USUAL_SPAN = Duration.ofHours(1);

    /** If the newest timestamp is older than this, the span ends there and not now. */
    private static final Duration CURRENT = Duration.ofMinutes(10);

    private final List<String> notes = new ArrayList<>();
    private final TopicSource records;

    /**
     * Finds where to start. Records keep their own keys.
     *
     * @param since the time that the user gave, or null for the last hour of traffic
     */
    public RecentTraffic(Cluster cluster, List<String> topics, @Nullable Instant since) {
        this(cluster, topics, since, KeyExtractor.RECORD_KEY);
    }

    public RecentTraffic(Cluster cluster, List<String> topics, @Nullable Instant since, KeyExtractor keys) {
        Instant start = since != null ? since : endOfTraffic(cluster, topics).minus(USUAL_SPAN);
        records = new TopicSource(cluster, topics, new ReadWindow(start, null, Long.MAX_VALUE), keys, true);
    }

    @Override
    public int partitions() {
        return records.partitions();
    }

    @Override
    public Summary read(Sink sink, DoubleConsumer progress) {
        Summary read = records.read(sink, progress);
        List<String> all = new ArrayList<>(notes);
        all.addAll(read.notes());
        return new Summary(read.name(), read.topic(), all);
    }

    private Instant endOfTraffic(Cluster cluster, List<String> topics) {
        Instant now = Instant.now();
        List<TopicPartition> partitions = topics.stream()
                .flatMap(topic -> cluster.topics().get(topic).partitions().stream())
                .toList();
        Instant tooLate = now.minus(CURRENT).truncatedTo(ChronoUnit.SECONDS);
        Instant reached = Instant.EPOCH;
        if (anyIsDatedFrom(tooLate, cluster, partitions)
                || !anyIsDatedFrom(reached, cluster, partitions)
                || topics.stream().allMatch(topic -> isStampedOnArrival(topic, cluster))) {
            return now;
        }
        // A bisection, since every broker finds offsets by time, and not every one tells the greatest timestamp.
        while (Duration.between(reached, tooLate).toSeconds() > 1) {
            Instant middle =
                    reached.plusSeconds(Duration.between(reached, tooLate).toSeconds() / 2);
            if (anyIsDatedFrom(middle, cluster, partitions)) {
                reached = middle;
            } else {
                tooLate = middle;
            }
        }
        notes.add(
                "The newest record is dated " + reached
                        + ", so the hour before that is measured. Either the timestamps are event time, or nothing has come since.");
        return reached;
    }

    private static boolean anyIsDatedFrom(Instant time, Cluster cluster, List<TopicPartition> partitions) {
        return cluster
                .offsets()
                .find(partitions, OffsetSpec.forTimestamp(time.toEpochMilli()), IsolationLevel.READ_COMMITTED)
                .values()
                .stream()
                .anyMatch(offset -> offset >= 0);
    }

    private static boolean isStampedOnArrival(String topic, Cluster cluster) {
        return "LogAppendTime".equals(cluster.topics().settings(topic).get(TopicConfig.MESSAGE_TIMESTAMP_TYPE_CONFIG));
    }
}
