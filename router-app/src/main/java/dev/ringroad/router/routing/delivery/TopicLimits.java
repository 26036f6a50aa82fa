package dev.ringroad.router.routing.delivery;

import dev.ringroad.key.BadRecord;
import dev.ringroad.router.config.KafkaSettings;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.config.TopicConfig;

/**
 * What each output topic accepts. A record that a broker refuses aborts the transaction, and would do so again on every
 * retry, so each is checked before it is sent. Thread-safe.
 */
public final class TopicLimits {
    /** Room for what holding a record adds to it: where it came from, and its place in the store. */
    private static final int HOLDING_OVERHEAD = 2_048;

    private static final String KAFKA_DEFAULT_BYTES = "1048588";
    private static final String KAFKA_DEFAULT_RETENTION_MS = "604800000";
    private static final Duration AFTERMATH = Duration.ofMinutes(1);
    private static final String UNLIMITED = Long.toString(Long.MAX_VALUE);

    /**
     * One topic's limits.
     *
     * @param keptAgeMs the age up to which a record may keep its own timestamp
     */
    private record Limit(long bytes, long maxAgeMs, long maxLeadMs, long keptAgeMs) {}

    private final Function<String, Map<String, String>> topicSettings;
    private final Map<String, Limit> limits = new ConcurrentHashMap<>();
    private final Clock clock;
    private final boolean compressed;
    private final long ceiling;
    private volatile long changedAt;

    /** Takes a way to read a topic's settings, which is called once for each topic and again on {@link #refresh}. */
    public TopicLimits(Function<String, Map<String, String>> topicSettings, KafkaSettings kafka, Clock clock) {
        this.topicSettings = topicSettings;
        this.clock = clock;
        this.compressed = !"none".equals(kafka.producer().getOrDefault(ProducerConfig.COMPRESSION_TYPE_CONFIG, "none"));
        this.ceiling = withRoomToCompress(kafka.maxRequestSize()) - HOLDING_OVERHEAD;
    }

    /** Reads the topics' settings again. */
    public void refresh() {
        for (String topic : List.copyOf(limits.keySet())) {
            Limit now = read(topic);
            if (!now.equals(limits.put(topic, now))) {
                changedAt = clock.millis();
            }
        }
    }

    /** Reads them again, and returns whether one changed so lately that a broker may have refused a record for it. */
    public boolean changedLately() {
        refresh();
        return clock.millis() - changedAt < AFTERMATH.toMillis();
    }

    /** Returns the largest {@link OutgoingRecord#size} that a topic takes. */
    public long bytes(String topic) {
        return limit(topic).bytes();
    }

    /** Refuses a record that is too large to hold, and so for any topic. */
    void checkCeiling(long size) throws BadRecord {
        if (size > ceiling) {
            throw new BadRecord(
                    BadRecord.Reason.TOO_LARGE,
                    "It takes " + size + " bytes, and the router sends at most " + ceiling
                            + "; raise max.request.size");
        }
    }

    /** Returns a record as its topic can keep it, or refuses it. */
    OutgoingRecord admit(OutgoingRecord given) throws BadRecord {
        Limit limit = limit(given.topic());
        long now = clock.millis();
        long age = given.timestamp() < 0 ? 0 : now - given.timestamp();
        OutgoingRecord record = age > limit.keptAgeMs() ? given.stampedAt(now) : given;
        long size = record.size();
        if (size > limit.bytes()) {
            checkCeiling(size);
            throw new BadRecord(
                    BadRecord.Reason.TOO_LARGE,
                    "It takes " + size + " bytes, and topic " + record.topic() + " takes " + limit.bytes()
                            + "; raise its max.message.bytes");
        }

        if (age > limit.maxAgeMs() || -age > limit.maxLeadMs()) {
            throw new BadRecord(
                    BadRecord.Reason.BAD_TIMESTAMP,
                    "Topic " + record.topic() + " refuses its timestamp; raise its message.timestamp."
                            + (age > 0 ? "before" : "after") + ".max.ms");
        }
        return record;
    }

    private Limit limit(String topic) {
        Limit limit = limits.get(topic);
        return limit != null ? limit : limits.computeIfAbsent(topic, this::read);
    }

    private Limit read(String topic) {
        Map<String, String> settings = topicSettings.apply(topic);
        long bytes = Long.parseLong(settings.getOrDefault(TopicConfig.MAX_MESSAGE_BYTES_CONFIG, KAFKA_DEFAULT_BYTES));
        boolean recompressed = !settings.getOrDefault(TopicConfig.COMPRESSION_TYPE_CONFIG, "producer")
                .equals("producer");
        long fitting = Math.min(ceiling, compressed || recompressed ? withRoomToCompress(bytes) : bytes);
        if ("LogAppendTime".equals(settings.get(TopicConfig.MESSAGE_TIMESTAMP_TYPE_CONFIG))) {
            // The broker takes any timestamp, and keeps none.
            return new Limit(fitting, Long.MAX_VALUE, Long.MAX_VALUE, Long.MIN_VALUE);
        }
        return new Limit(
                fitting,
                timeLimit(settings, TopicConfig.MESSAGE_TIMESTAMP_BEFORE_MAX_MS_CONFIG),
                timeLimit(settings, TopicConfig.MESSAGE_TIMESTAMP_AFTER_MAX_MS_CONFIG),
                keptAge(settings));
    }

    /** Retention goes by timestamps, not by arrival. This leaves a worker at least half of it. */
    private static long keptAge(Map<String, String> settings) {
        long retention =
                Long.parseLong(settings.getOrDefault(TopicConfig.RETENTION_MS_CONFIG, KAFKA_DEFAULT_RETENTION_MS));
        boolean deletes = settings.getOrDefault(TopicConfig.CLEANUP_POLICY_CONFIG, TopicConfig.CLEANUP_POLICY_DELETE)
                .contains(TopicConfig.CLEANUP_POLICY_DELETE);
        return deletes && retention >= 0 ? retention / 2 : Long.MAX_VALUE;
    }

    private static long timeLimit(Map<String, String> settings, String name) {
        long limit = Long.parseLong(settings.getOrDefault(name, UNLIMITED));
        if (limit == Long.MAX_VALUE) {
            // A 3.x broker falls back on this one, and does not say so.
            limit = Long.parseLong(settings.getOrDefault("message.timestamp.difference.max.ms", UNLIMITED));
        }
        // The broker judges a timestamp a little later, and by its own clock.
        return limit - Math.min(limit / 10, 60_000);
    }

    /** Random bytes grow a little when they are compressed. */
    private static long withRoomToCompress(long bytes) {
        return bytes - bytes / 512 - 64;
    }
}
