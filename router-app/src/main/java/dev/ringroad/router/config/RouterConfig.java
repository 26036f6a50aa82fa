package dev.ringroad.router.config;

import dev.ringroad.cluster.Topics;
import dev.ringroad.key.KeyReader;
import dev.ringroad.key.KeySpec;
import dev.ringroad.registry.Registry;
import dev.ringroad.registry.RegistrySettings;
import dev.ringroad.ring.Layout;
import dev.ringroad.ring.Member;
import dev.ringroad.ring.Ring;
import dev.ringroad.router.handoff.WorkerAssignment;
import dev.ringroad.settings.Problems;
import dev.ringroad.settings.SettingsFile;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** What a router was told. Reading never stops at a bad setting: each goes into the {@link Problems}. */
public final class RouterConfig {

    private static final String APPLICATION_ID = "<application.id>";

    private final RouterNames names;
    private final KafkaSettings kafka;
    private final RegistrySettings registry;

    private final List<Member> workers;
    private final Layout layout;
    private final KeySpec key;
    private final boolean tags;
    private final MissingKey missingKey;

    private final Set<String> deadSchemas;

    private final Optional<String> healthUrl;
    private final Optional<Duration> failoverAfter;
    private final long heldMaxBytes;
    private final Optional<InetSocketAddress> httpListen;

    /**
     * Reads settings.
     *
     * @param source the file that they came from, for messages that name a command to run
     */
    public RouterConfig(String source, Map<String, String> given, Problems problems) {
        Map<String, String> settings = SettingsFile.resolve(given, problems);
        SettingValues values = new SettingValues(settings, problems);

        kafka = new KafkaSettings(settings, problems);
        registry = new RegistrySettings(settings, problems::setting);
        List<String> inputs = values.list(RouterSetting.INPUT_TOPICS)
                .map(topics -> inputs(topics, problems))
                .orElse(List.of());
        workers = values.list(RouterSetting.WORKERS)
                .map(entries -> WorkerList.parse(RouterSetting.WORKERS.toString(), entries, problems))
                .orElse(List.of());
        layout = values.oneOf(RouterSetting.LAYOUT, List.of(Layout.SLOTS, Layout.VNODES));
        KeySpec first = values.get(RouterSetting.KEY, KeySpec::parse);
        key = values.unlessOff(RouterSetting.KEY_FALLBACK, KeySpec::parse)
                .map(first::orElse)
                .orElse(first);
        tags = values.oneOf(RouterSetting.KEY_TAGS, List.of(true, false));
        missingKey = values.oneOf(RouterSetting.MISSING_KEY, List.of(MissingKey.values()));
        String deadLetterTopic = values.get(RouterSetting.DEAD_LETTER_TOPIC, RouterConfig::topicName)
                .replace(APPLICATION_ID, kafka.applicationId());
        deadSchemas = values.unlessOff(RouterSetting.DEAD_LETTER_SCHEMAS, SettingValues::schemaIds)
                .orElse(Set.of());
        String workerGroup = values.get(RouterSetting.WORKER_GROUP, text -> text);
        healthUrl = values.unlessOff(RouterSetting.WORKER_HEALTH_URL, SettingValues::urlTemplate);
        failoverAfter = values.unlessOff(
                RouterSetting.FAILOVER_AFTER_MS, text -> Duration.ofMillis(SettingValues.positive(text)));
        heldMaxBytes = values.get(RouterSetting.HELD_MAX_BYTES, SettingValues::positive);
        httpListen = values.unlessOff(RouterSetting.HTTP_LISTEN, SettingValues::address);
        names = new RouterNames(kafka.applicationId(), inputs, deadLetterTopic, workerGroup, source);
        names.checkRoles(workers, problems);
    }

    /** Reads a file, with this process's {@code RINGROAD_*} variables over it. */
    public static RouterConfig load(Path file, Map<String, String> overrides, Problems problems) {
        Map<String, String> settings = new HashMap<>(SettingsFile.read(file));
        settings.putAll(SettingsFile.fromEnvironment(System.getenv()));
        settings.putAll(overrides);
        return new RouterConfig(file.toString(), settings, problems);
    }

    private static List<String> inputs(List<String> topics, Problems problems) {
        if (topics.isEmpty()) {
            problems.setting(RouterSetting.INPUT_TOPICS + " lists no topics; name at least one");
        }
        topics.stream()
                .filter(topic -> !Topics.isLegalName(topic))
                .forEach(topic -> problems.setting(RouterSetting.INPUT_TOPICS + " lists '" + topic
                        + "'; a topic name has only letters, digits, '.', '_' and '-'"));
        return topics.stream().filter(Topics::isLegalName).distinct().toList();
    }

    private static String topicName(String text) {
        if (!Topics.isLegalName(text.replace(APPLICATION_ID, "id"))) {
            throw new IllegalArgumentException("a topic name has only letters, digits, '.', '_' and '-'");
        }
        return text;
    }

    /** Says how the listed workers differ from the stored ones, if they do. */
    public Optional<String> differenceFrom(WorkerAssignment stored) {
        if (stored.lists(layout, workers)) {
            return Optional.empty();
        }
        Ring ring = stored.intended();
        return Optional.of("The settings list " + WorkerList.format(workers) + " (" + layout
                + "), but the stored ring rules, and has " + WorkerList.format(ring.members()) + " ("
                + ring.layout() + "). To make it match, run: " + names.command("apply") + " --execute");
    }

    public RouterNames names() {
        return names;
    }

    public KafkaSettings kafka() {
        return kafka;
    }

    public RegistrySettings registry() {
        return registry;
    }

    public List<Member> workers() {
        return workers;
    }

    public Layout layout() {
        return layout;
    }

    public KeySpec key() {
        return key;
    }

    public boolean tags() {
        return tags;
    }

    public MissingKey missingKey() {
        return missingKey;
    }

    /** Returns the reader of routing keys, on the given way to reach the registry. */
    public KeyReader keyReader(Optional<? extends Registry> remote) {
        return new KeyReader(key, remote.map(schemas -> schemas.without(deadSchemas)), registry.cacheSize());
    }

    /** Returns the workers' health URL, with <code>{topic}</code> for a worker's topic. */
    public Optional<String> healthUrl() {
        return healthUrl;
    }

    public Optional<Duration> failoverAfter() {
        return failoverAfter;
    }

    public long heldMaxBytes() {
        return heldMaxBytes;
    }

    public Optional<InetSocketAddress> httpListen() {
        return httpListen;
    }
}
