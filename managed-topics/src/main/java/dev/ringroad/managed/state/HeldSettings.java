package dev.ringroad.managed.state;

import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The settings that a move of state gives a topic for a while, and how the topic gets its own back. */
public final class HeldSettings {
    private static final String POLICY = "cleanup.policy";
    private static final String FOREVER = Long.toString(Long.MAX_VALUE);

    /**
     * With these, Kafka removes nothing. A tombstone that expired in a key's new partition would make its old value pass for its
     * latest. Raising delete.retention.ms instead would keep tombstones for good, since the cleaner stamps them with it.
     */
    public static final Map<String, String> KEEPING_ALL = Map.of(
            "min.compaction.lag.ms",
            FOREVER,
            "max.compaction.lag.ms",
            FOREVER,
            "retention.ms",
            "-1",
            "retention.bytes",
            "-1");

    /** Kafka trims a topic only under the policy "delete". These are set in one request, so retention never applies. */
    public static final Map<String, String> FOR_TRIMMING = Stream.concat(
                    KEEPING_ALL.entrySet().stream(), Stream.of(Map.entry(POLICY, "compact,delete")))
            .collect(Collectors.toUnmodifiableMap(Map.Entry::getKey, Map.Entry::getValue));

    private HeldSettings() {}

    /** Returns those of a topic's own settings that a move overrides. */
    public static Map<String, String> own(Map<String, String> onTopic) {
        Map<String, String> own = new TreeMap<>(onTopic);
        own.keySet().retainAll(FOR_TRIMMING.keySet());
        return own;
    }

    /** Returns the own settings that were noted, with whatever somebody else has set or removed since. */
    public static Map<String, String> own(Map<String, String> noted, Map<String, String> onTopic) {
        Map<String, String> own = own(onTopic);
        FOR_TRIMMING.forEach((name, held) -> {
            if (held.equals(own.get(name))) {
                own.compute(name, (unused, value) -> noted.get(name));
            }
        });
        return own;
    }

    public static boolean keepAll(Map<String, String> inForce) {
        return inForce.entrySet().containsAll(KEEPING_ALL.entrySet());
    }

    public static long tombstonesKeptMs(Map<String, String> inForce) {
        return Long.parseLong(inForce.getOrDefault("delete.retention.ms", "0"));
    }

    /** Gives a topic its own policy and compaction lag back. Retention stays off, since the copies count against it. */
    public static void letCompactionGoOn(StoredTopics world, String topic, Map<String, String> noted) {
        putBack(world, topic, noted, Set.of(POLICY, "min.compaction.lag.ms", "max.compaction.lag.ms"));
    }

    /**
     * Gives a topic all its own settings back. The policy goes ahead: a broker reads it and the retention one after the other,
     * so it could otherwise see the held policy with the topic's own retention. It also goes with the retention, in case
     * another command has set it in between.
     */
    public static void putBack(StoredTopics world, String topic, Map<String, String> noted) {
        letCompactionGoOn(world, topic, noted);
        putBack(world, topic, noted, FOR_TRIMMING.keySet());
    }

    private static void putBack(StoredTopics world, String topic, Map<String, String> noted, Set<String> names) {
        Map<String, String> set = own(noted, world.settingsOnTopic(topic));
        set.keySet().retainAll(names);
        Set<String> removed = new HashSet<>(names);
        removed.removeAll(set.keySet());
        world.configure(topic, set, removed);
    }
}
