package dev.ringroad.router.config;

import org.jspecify.annotations.Nullable;

/** The router's own settings. The table in docs/guides/router.md is checked against these declarations. */
public enum RouterSetting {
    INPUT_TOPICS("input.topics", null, "The topics to read, comma-separated."),
    WORKERS("workers", null, "Worker topics, with optional whole weights: `orders-a,orders-b,orders-c:2`."),
    LAYOUT("layout", "slots", "`slots` or `vnodes`."),
    KEY(
            "key",
            "key",
            "`key`, `key:/pointer`, `value:/pointer` or `header:NAME`. Several, comma-separated, give a JSON array of their texts."),
    KEY_FALLBACK("key.fallback", "off", "Where to look when `router.key` gives no key, in the same forms."),
    KEY_TAGS("key.tags", "false", "Pick the worker by the `{tag}` of a key that has one."),
    MISSING_KEY(
            "missing.key", "dead-letter", "For a record with no routing key: `dead-letter`, `record-key` or `fail`."),
    DEAD_LETTER_TOPIC("dead.letter.topic", "<application.id>-dead-letter", "Where records go that cannot be routed."),
    DEAD_LETTER_SCHEMAS(
            "dead.letter.schemas",
            "off",
            "Schema ids or GUIDs, comma-separated, to treat as unknown without asking the registry."),
    WORKER_GROUP("worker.group", "{topic}", "The consumer group that reads a worker topic."),
    WORKER_HEALTH_URL(
            "worker.health.url",
            "off",
            "A URL that each worker must answer with 200, such as `http://{topic}:8080/health`."),
    FAILOVER_AFTER_MS("failover.after.ms", "off", "How long a worker may be down before its keys move."),
    HELD_MAX_BYTES(
            "held.max.bytes", "1000000000", "The bytes of held records at which an instance stops reading its input."),
    HTTP_LISTEN("http.listen", "off", "`host:port` for `/health/live`, `/health/ready` and `/metrics`.");

    static final String PREFIX = "router.";

    private final String suffix;
    private final @Nullable String defaultValue;
    private final String meaning;

    RouterSetting(String suffix, @Nullable String defaultValue, String meaning) {
        this.suffix = suffix;
        this.defaultValue = defaultValue;
        this.meaning = meaning;
    }

    /** Returns the default, or null for a setting that is required. */
    @Nullable
    String defaultValue() {
        return defaultValue;
    }

    String meaning() {
        return meaning;
    }

    /** Returns the name that users write. */
    @Override
    public String toString() {
        return PREFIX + suffix;
    }
}
