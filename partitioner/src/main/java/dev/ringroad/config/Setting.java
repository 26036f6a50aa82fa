package dev.ringroad.config;

import dev.ringroad.ring.Ring;

/** The partitioner's settings. Each is spelt {@code ringroad.NAME}, or {@code ringroad.topic.TOPIC.NAME} for one topic. */
public enum Setting {
    LAYOUT("layout", "slots"),
    VNODES("vnodes", Integer.toString(Ring.DEFAULT_VNODES)),
    ADOPT_PARTITIONS("adopt.partitions", "none"),
    ADOPT_HASH("adopt.hash", "murmur2"),
    ACTIVE_PARTITIONS("active.partitions", "all"),
    KEY_TAGS("key.tags", "false"),
    SKIP_SCHEMA_ID("key.skip.schema.id", "false");

    static final String PREFIX = "ringroad.";
    static final String TOPIC_PREFIX = PREFIX + "topic.";

    final String suffix;
    final String defaultValue;

    Setting(String suffix, String defaultValue) {
        this.suffix = suffix;
        this.defaultValue = defaultValue;
    }

    public String general() {
        return PREFIX + suffix;
    }

    public String forTopic(String topic) {
        return TOPIC_PREFIX + topic + "." + suffix;
    }
}
