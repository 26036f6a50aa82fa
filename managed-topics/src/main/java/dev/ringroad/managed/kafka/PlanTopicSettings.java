package dev.ringroad.managed.kafka;

import static org.apache.kafka.common.config.TopicConfig.CLEANUP_POLICY_COMPACT;
import static org.apache.kafka.common.config.TopicConfig.CLEANUP_POLICY_CONFIG;
import static org.apache.kafka.common.config.TopicConfig.COMPRESSION_TYPE_CONFIG;
import static org.apache.kafka.common.config.TopicConfig.MESSAGE_TIMESTAMP_TYPE_CONFIG;
import static org.apache.kafka.common.config.TopicConfig.RETENTION_BYTES_CONFIG;
import static org.apache.kafka.common.config.TopicConfig.RETENTION_MS_CONFIG;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * What the plan topic must be like, and no more, since hosted services refuse or ignore many settings.
 *
 * <ul>
 *   <li>Retention must never delete a plan.
 *   <li>A switch is timed from its announcement, so the timestamp must be a broker's and not an operator's.
 *   <li>The brokers must not compress the records, since not every client has every codec.
 * </ul>
 */
final class PlanTopicSettings {
    private static final String LOG_APPEND_TIME = "LogAppendTime";

    static final Map<String, String> REQUIRED =
            Map.of(CLEANUP_POLICY_CONFIG, CLEANUP_POLICY_COMPACT, MESSAGE_TIMESTAMP_TYPE_CONFIG, LOG_APPEND_TIME);

    /** Only brokers that compress by default need to be told. */
    static final Map<String, String> PREFERRED = Map.of(COMPRESSION_TYPE_CONFIG, "uncompressed");

    /** Redpanda reports "uncompressed" as "none". "producer" will do, since the commands do not compress. */
    private static final Set<String> NOT_COMPRESSED = Set.of("uncompressed", "none", "producer");

    private PlanTopicSettings() {}

    /** Returns a clause for each of a topic's settings that is unfit for plans. One that is not reported is not judged. */
    static List<String> faults(Map<String, String> settings) {
        List<String> faults = new ArrayList<>();
        boolean keepsForEver = "-1".equals(settings.get(RETENTION_MS_CONFIG))
                && "-1".equals(settings.getOrDefault(RETENTION_BYTES_CONFIG, "-1"));
        if (!keepsForEver && !isAbsentOr(settings, CLEANUP_POLICY_CONFIG, Set.of(CLEANUP_POLICY_COMPACT))) {
            faults.add(fault(settings, CLEANUP_POLICY_CONFIG, CLEANUP_POLICY_COMPACT));
        }
        if (!isAbsentOr(settings, MESSAGE_TIMESTAMP_TYPE_CONFIG, Set.of(LOG_APPEND_TIME))) {
            faults.add(fault(settings, MESSAGE_TIMESTAMP_TYPE_CONFIG, LOG_APPEND_TIME));
        }
        if (!isAbsentOr(settings, COMPRESSION_TYPE_CONFIG, NOT_COMPRESSED)) {
            faults.add(fault(settings, COMPRESSION_TYPE_CONFIG, "producer"));
        }
        return faults;
    }

    /**
     * Returns whether somebody meant the topic to be as it is. One that a broker created on demand has only the broker's
     * defaults, even where those would do.
     *
     * @param onTopic the settings that are set on the topic itself
     */
    static boolean wereChosen(Map<String, String> onTopic) {
        return Stream.of(CLEANUP_POLICY_CONFIG, MESSAGE_TIMESTAMP_TYPE_CONFIG, RETENTION_MS_CONFIG)
                .anyMatch(onTopic::containsKey);
    }

    private static boolean isAbsentOr(Map<String, String> settings, String name, Set<String> fit) {
        return !settings.containsKey(name) || fit.contains(settings.get(name));
    }

    private static String fault(Map<String, String> settings, String name, String needed) {
        return "has " + name + "=" + settings.get(name) + ", and needs " + name + "=" + needed;
    }
}
