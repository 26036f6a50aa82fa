package dev.ringroad.managed.store;

import static org.apache.kafka.common.config.TopicConfig.CLEANUP_POLICY_COMPACT;
import static org.apache.kafka.common.config.TopicConfig.CLEANUP_POLICY_CONFIG;
import static org.apache.kafka.common.config.TopicConfig.COMPRESSION_TYPE_CONFIG;
import static org.apache.kafka.common.config.TopicConfig.MESSAGE_TIMESTAMP_TYPE_CONFIG;
import static org.apache.kafka.common.config.TopicConfig.RETENTION_BYTES_CONFIG;
import static org.apache.kafka.common.config.TopicConfig.RETENTION_MS_CONFIG;

import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.outcome.WrongSetting;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;

/**
 * What the plan topic must be like, and no more, since hosted services refuse or ignore many settings.
 *
 * <ul>
 *   <li>Retention must never delete a plan.
 *   <li>A switch is timed from its announcement, so the timestamp must be a broker's and not an operator's.
 *   <li>The brokers must not compress the records, since not every client has every codec.
 * </ul>
 */
public final class PlanTopicSettings {
    private static final String LOG_APPEND_TIME = "LogAppendTime";

    public static final Map<String, String> REQUIRED =
            Map.of(CLEANUP_POLICY_CONFIG, CLEANUP_POLICY_COMPACT, MESSAGE_TIMESTAMP_TYPE_CONFIG, LOG_APPEND_TIME);

    /** Only brokers that compress by default need to be told. */
    public static final Map<String, String> PREFERRED = Map.of(COMPRESSION_TYPE_CONFIG, "uncompressed");

    /** Redpanda reports "uncompressed" as "none". "producer" will do, since the commands do not compress. */
    private static final Set<String> NOT_COMPRESSED = Set.of("uncompressed", "none", "producer");

    private PlanTopicSettings() {}

    /** Returns each of a topic's settings that is unfit for plans. One that is not reported is not judged. */
    public static List<WrongSetting> faults(Map<String, String> settings) {
        List<WrongSetting> faults = new ArrayList<>();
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
     * Refuses an empty topic that was not made for plans. A header in one that a broker created on demand would tell
     * producers that the lost plans never were. Such a topic has only the broker's defaults, even where those would do.
     *
     * @param onTopic gives the settings that are set on the topic itself
     */
    public static void requireMadeForPlans(
            String topic, Map<String, String> settings, Supplier<Map<String, String>> onTopic) {
        if (settings.isEmpty()) {
            throw new RefusedException(new Refusal.PlanTopicSettingsHidden(topic));
        }
        if (!faults(settings).isEmpty()) {
            throw new RefusedException(new Refusal.PlanTopicUnfit(topic, faults(settings)));
        }
        if (Collections.disjoint(
                onTopic.get().keySet(),
                Set.of(CLEANUP_POLICY_CONFIG, MESSAGE_TIMESTAMP_TYPE_CONFIG, RETENTION_MS_CONFIG))) {
            throw new RefusedException(new Refusal.PlanTopicOnDefaults(topic));
        }
    }

    /** Refuses a topic that has just been created, if the service accepted a setting and did not apply it. */
    public static void requireApplied(String topic, Map<String, String> settings) {
        if (!faults(settings).isEmpty()) {
            throw new RefusedException(new Refusal.PlanTopicCreatedUnfit(topic, faults(settings)));
        }
    }

    private static boolean isAbsentOr(Map<String, String> settings, String name, Set<String> fit) {
        return !settings.containsKey(name) || fit.contains(settings.get(name));
    }

    private static WrongSetting fault(Map<String, String> settings, String name, String needed) {
        return new WrongSetting(name, settings.getOrDefault(name, ""), needed);
    }
}
