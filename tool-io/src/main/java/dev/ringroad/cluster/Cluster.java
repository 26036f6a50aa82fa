package dev.ringroad.cluster;

import dev.ringroad.text.Failure;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AdminClientConfig;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.DescribeClusterOptions;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.Deserializer;

/** The connection to one cluster. Its calls wait for their answer, or fail with a {@link Failure}. Thread-safe. */
public final class Cluster implements AutoCloseable {
    /** How long a call may take if nothing listens at the address, or if the caller would rather ask again. */
    private static final Duration SHORT_CALL_TIMEOUT = Duration.ofSeconds(8);

    /** How long it may take if a broker accepts connections, so that it or this machine is probably just busy. */
    private static final Duration LONG_CALL_TIMEOUT = Duration.ofSeconds(30);

    private static final int ADMIN_REQUEST_TIMEOUT_MS = 5_000;

    /** Kafka's 30 s would be spent on a broker that has just frozen. */
    private static final int READ_TIMEOUT_MS = 10_000;

    private final Map<String, Object> consumerSettings;
    private final String address;
    private final String entrance;
    private final Admin admin;
    private final Duration usualCallTimeout;

    /** Connects with one set of settings for every client. */
    public Cluster(Map<String, ?> settings) {
        this(settings, settings);
    }

    public Cluster(Map<String, ?> adminSettings, Map<String, ?> consumerSettings) {
        this(adminSettings, consumerSettings, true);
    }

    private Cluster(Map<String, ?> adminSettings, Map<String, ?> consumerSettings, boolean patient) {
        Map<String, Object> settings = ClientSettings.connection(adminSettings);
        this.consumerSettings = ClientSettings.reading(consumerSettings);
        this.address = String.valueOf(settings.get(AdminClientConfig.BOOTSTRAP_SERVERS_CONFIG));
        this.usualCallTimeout = patient && Listeners.anyAccepts(address) ? LONG_CALL_TIMEOUT : SHORT_CALL_TIMEOUT;
        if (!settings.containsKey(AdminClientConfig.REQUEST_TIMEOUT_MS_CONFIG)) {
            String name = AdminClientConfig.DEFAULT_API_TIMEOUT_MS_CONFIG;
            settings.putIfAbsent(name, (int) usualCallTimeout.toMillis());
            int callMs = (Integer) ConfigDef.parseType(name, settings.get(name), ConfigDef.Type.INT);
            settings.put(AdminClientConfig.REQUEST_TIMEOUT_MS_CONFIG, Math.min(ADMIN_REQUEST_TIMEOUT_MS, callMs));
        }
        Bootstrap.Addresses answering = Bootstrap.answering(address, settings);
        this.entrance = answering.given();
        settings.put(AdminClientConfig.BOOTSTRAP_SERVERS_CONFIG, answering.all());
        this.admin = client(() -> Admin.create(settings));
    }

    /**
     * Connects for a program that keeps running. Its calls fail soon, since it has to notice an outage and can ask again.
     * Only the first answer of a broker that accepts connections is waited for as long as a command would.
     */
    public static Cluster forService(Map<String, ?> adminSettings, Map<String, ?> consumerSettings) {
        Cluster cluster = new Cluster(adminSettings, consumerSettings, false);
        if (Listeners.anyAccepts(cluster.address)) {
            DescribeClusterOptions patiently =
                    new DescribeClusterOptions().timeoutMs((int) LONG_CALL_TIMEOUT.toMillis());
            // If this fails, so will the caller's first call, which then says why.
            cluster.admin
                    .describeCluster(patiently)
                    .nodes()
                    .toCompletionStage()
                    .handle((nodes, error) -> true)
                    .toCompletableFuture()
                    .join();
        }
        return cluster;
    }

    /** Returns how long a reader may go without an answer: time for two requests, or for what the user allows a call. */
    public Duration readerPatience() {
        Object request = consumerSettings.getOrDefault(ConsumerConfig.REQUEST_TIMEOUT_MS_CONFIG, READ_TIMEOUT_MS);
        Object call = consumerSettings.getOrDefault(ConsumerConfig.DEFAULT_API_TIMEOUT_MS_CONFIG, 0);
        return Duration.ofMillis(Math.max(2 * millis(request), millis(call)));
    }

    /** Returns how long one call may take. */
    public Duration callTimeout() {
        Object given = consumerSettings.get(ConsumerConfig.DEFAULT_API_TIMEOUT_MS_CONFIG);
        return given == null ? usualCallTimeout : Duration.ofMillis(millis(given));
    }

    public Topics topics() {
        return new Topics(this);
    }

    public TopicUpkeep upkeep() {
        return new TopicUpkeep(this);
    }

    public Offsets offsets() {
        return new Offsets(this);
    }

    public Groups groups() {
        return new Groups(this);
    }

    public Transactions transactions() {
        return new Transactions(this);
    }

    public Replicas replicas() {
        return new Replicas(this);
    }

    public Brokers brokers() {
        return new Brokers(this);
    }

    Admin admin() {
        return admin;
    }

    String address() {
        return address;
    }

    /** Returns the settings of a topic or a broker, or none if it is gone or this client may not see them. */
    Map<String, String> settings(ConfigResource resource) {
        return settings(resource, entry -> true);
    }

    /** Returns the settings that are set on a topic itself, without those that it has from the brokers' defaults. */
    public Map<String, String> settingsOnTopic(String topic) {
        return settings(
                new ConfigResource(ConfigResource.Type.TOPIC, topic),
                entry -> entry.source() == ConfigEntry.ConfigSource.DYNAMIC_TOPIC_CONFIG);
    }

    private Map<String, String> settings(ConfigResource resource, Predicate<ConfigEntry> wanted) {
        Map<String, String> settings = new HashMap<>();
        Map<ConfigResource, Config> found = awaitUnless(
                        List.of(AuthorizationException.class, UnknownTopicOrPartitionException.class),
                        admin.describeConfigs(List.of(resource)).all(),
                        "read the settings of " + resource.name())
                .orElse(Map.of());
        for (Config config : found.values()) {
            config.entries().stream()
                    .filter(entry -> entry.value() != null && wanted.test(entry))
                    .forEach(entry -> settings.put(entry.name(), entry.value()));
        }
        return settings;
    }

    /** Returns a consumer of committed records that joins no group, commits nothing and creates no topic. */
    public <K, V> KafkaConsumer<K, V> reader(Deserializer<K> keys, Deserializer<V> values, Map<String, ?> more) {
        Map<String, Object> settings = new HashMap<>(consumerSettings);
        settings.remove(ConsumerConfig.CLIENT_ID_CONFIG);
        settings.put(ConsumerConfig.ENABLE_AUTO_COMMIT_CONFIG, false);
        settings.put(ConsumerConfig.ALLOW_AUTO_CREATE_TOPICS_CONFIG, false);
        settings.put(ConsumerConfig.ISOLATION_LEVEL_CONFIG, "read_committed");
        settings.put(ConsumerConfig.AUTO_OFFSET_RESET_CONFIG, "earliest");
        settings.put(ConsumerConfig.ENABLE_METRICS_PUSH_CONFIG, false);
        // Closing waits for the fetch in flight.
        settings.put(ConsumerConfig.FETCH_MAX_WAIT_MS_CONFIG, 50);

        settings.putIfAbsent(ConsumerConfig.REQUEST_TIMEOUT_MS_CONFIG, READ_TIMEOUT_MS);
        settings.put(ConsumerConfig.BOOTSTRAP_SERVERS_CONFIG, liveBrokers());
        settings.putAll(more);
        return client(() -> new KafkaConsumer<>(settings, keys, values));
    }

    public KafkaConsumer<byte[], byte[]> reader(Map<String, ?> more) {
        return reader(new ByteArrayDeserializer(), new ByteArrayDeserializer(), more);
    }

    public Producer<byte[], byte[]> writer(Map<String, ?> producerSettings) {
        Map<String, Object> settings = new HashMap<>(producerSettings);
        settings.put(ProducerConfig.BOOTSTRAP_SERVERS_CONFIG, liveBrokers());
        return client(() -> new KafkaProducer<>(settings, new ByteArraySerializer(), new ByteArraySerializer()));
    }

    /**
     * Waits for an answer.
     *
     * @param doing what was asked, to follow "Cannot" in an error
     */
    public <T> T await(Future<T> answer, String doing) {
        try {
            return answer.get();
        } catch (ExecutionException e) {
            throw explain(doing, e);
        } catch (InterruptedException e) {
            throw new InterruptException(e);
        }
    }

    /** As {@link #await}, but one kind of refusal gives nothing instead of an error. */
    <T> Optional<T> awaitUnless(Class<? extends Exception> expected, Future<T> answer, String doing) {
        return awaitUnless(List.of(expected), answer, doing);
    }

    /** The same, for several kinds of refusal. */
    <T> Optional<T> awaitUnless(List<Class<? extends Exception>> expected, Future<T> answer, String doing) {
        try {
            return Optional.ofNullable(await(answer, doing));
        } catch (Failure e) {
            if (expected.stream().anyMatch(kind -> Failure.causedBy(e, kind))) {
                return Optional.empty();
            }
            throw e;
        }
    }

    /** Turns a client's exception into one line. */
    public Failure explain(String doing, Exception error) {
        if (Failure.causedBy(error, TimeoutException.class)) {
            String advice = Listeners.anyAccepts(address)
                    ? ", though it accepts connections. If the brokers or this machine are busy, try again or raise default.api.timeout.ms. Otherwise check security.protocol, and that all brokers are up and can be reached at the addresses that they advertise"
                    : "; check the address, and that the brokers are up";
            return new Failure("No answer from Kafka at " + address + advice, error);
        }
        if (Failure.causedBy(error, AuthenticationException.class)) {
            return new Failure(
                    "Cannot log in to Kafka at " + address + ": " + Failure.reason(error)
                            + "; check the security settings",
                    error);
        }
        return new Failure("Cannot " + doing + ": " + Failure.reason(error), error);
    }

    @Override
    public void close() {
        admin.close(Duration.ZERO);
    }

    private static long millis(Object setting) {
        return Long.parseLong(setting.toString().strip());
    }

    private String liveBrokers() {
        return Bootstrap.join(entrance, brokers().live());
    }

    /** A client that cannot be built has bad settings, unless it is the broker's name that does not resolve. */
    private <T> T client(Supplier<T> constructor) {
        try {
            return constructor.get();
        } catch (KafkaException e) {
            String reason = Failure.reason(e);
            if (reason.startsWith("No resolvable bootstrap")) {
                throw new Failure("Cannot find Kafka at " + address + "; check the host name", e);
            }
            throw new ConfigException("The Kafka client's settings do not work: " + reason);
        }
    }
}
