package dev.ringroad.router.config;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Replication;
import dev.ringroad.cluster.RouterTopics;
import dev.ringroad.cluster.Topics;
import dev.ringroad.registry.RegistrySettings;
import dev.ringroad.settings.Problems;
import dev.ringroad.text.Failure;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Properties;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.streams.StreamsConfig;

/** The settings that go to Kafka Streams, and through its rules for prefixes to the router's other clients. */
public final class KafkaSettings {
    /** Defaults that differ from Kafka Streams' own. */
    private static final Map<String, String> DEFAULTS = Map.of(
            StreamsConfig.PROCESSING_GUARANTEE_CONFIG,
            StreamsConfig.EXACTLY_ONCE_V2,
            // Under either guarantee: an aborted input record never happened.
            ConsumerConfig.ISOLATION_LEVEL_CONFIG,
            "read_committed",
            // Under at_least_once, Streams would commit only every 30 s.
            StreamsConfig.COMMIT_INTERVAL_MS_CONFIG,
            "100",
            // A task that cannot take its records buffers this many, whatever their size.
            StreamsConfig.BUFFERED_RECORDS_PER_PARTITION_CONFIG,
            "10",
            // Nothing is joined, so there is no reason to align inputs by time. Checking costs a tenth of the CPU.
            StreamsConfig.MAX_TASK_IDLE_MS_CONFIG,
            "-1",
            // Left to the system, socket buffers grow with the traffic, and a batch takes fewer calls.
            StreamsConfig.RECEIVE_BUFFER_CONFIG,
            "-1",
            StreamsConfig.SEND_BUFFER_CONFIG,
            "-1",
            // Two of Kafka's usual 50 MB, one being read and one arriving, crowd a small heap.
            ConsumerConfig.FETCH_MAX_BYTES_CONFIG,
            "8388608",
            // New input partitions are noticed this often.
            StreamsConfig.METADATA_MAX_AGE_CONFIG,
            "10000",
            // The topics' own limits decide what is too large. This is below the cap of the common hosted services.
            ProducerConfig.MAX_REQUEST_SIZE_CONFIG,
            "8000000");

    /** For a write of a record or two, which someone may be waiting for. */
    public static final Duration BRIEF = Duration.ofSeconds(10);

    private final Map<String, Object> settings = new HashMap<>(DEFAULTS);
    private final boolean usable;

    KafkaSettings(Map<String, String> given, Problems problems) {
        given.forEach((name, value) -> {
            if (!name.startsWith(RouterSetting.PREFIX) && !RegistrySettings.owns(name)) {
                settings.put(name, value);
            }
        });
        List<String> faults = new ArrayList<>();
        for (String name : List.of(StreamsConfig.BOOTSTRAP_SERVERS_CONFIG, StreamsConfig.APPLICATION_ID_CONFIG)) {
            if (given.getOrDefault(name, "").isEmpty()) {
                faults.add(name + " is not set; Kafka Streams needs it");
            }
        }
        if (!Topics.isLegalName(RouterTopics.ring(applicationId()))) {
            faults.add("application.id is part of topic names, so it takes only letters, digits, '.', '_' and '-'");
        }
        given.forEach((name, value) -> check(name, value).ifPresent(faults::add));
        if (faults.isEmpty()) {
            try {
                producer();
            } catch (KafkaException | IllegalArgumentException e) {
                faults.add(Failure.reason(e));
            }
        }
        faults.forEach(problems::setting);
        usable = faults.isEmpty();
    }

    /** Checks one value against its declaration, because Kafka's own check stops at the first bad one. */
    private static Optional<String> check(String name, String value) {
        String bare = name.replaceFirst("^((main\\.|restore\\.)?consumer|producer|admin)\\.", "");
        try {
            Stream.of(StreamsConfig.configDef(), ProducerConfig.configDef(), ConsumerConfig.configDef())
                    .map(definitions -> definitions.configKeys().get(bare))
                    .filter(Objects::nonNull)
                    .findFirst()
                    .ifPresent(declared -> {
                        Object parsed = ConfigDef.parseType(name, value, declared.type);
                        if (declared.validator != null && !value.isEmpty()) {
                            declared.validator.ensureValid(name, parsed);
                        }
                    });
            return Optional.empty();
        } catch (ConfigException e) {
            return Optional.of(Failure.reason(e));
        }
    }

    /** Returns whether these settings are sound enough to reach the cluster with. */
    public boolean usable() {
        return usable;
    }

    public String applicationId() {
        return settings.getOrDefault(StreamsConfig.APPLICATION_ID_CONFIG, "").toString();
    }

    public Properties streams() {
        Properties properties = new Properties();
        properties.putAll(settings);
        return properties;
    }

    /** Returns the settings of the producer that Kafka Streams uses. */
    public Map<String, Object> producer() {
        return new StreamsConfig(settings).getProducerConfigs(applicationId());
    }

    /**
     * Returns those settings for a producer that gives up, where Streams' own never does.
     *
     * @param patience stands in for each time-out that the user has not set
     */
    public Map<String, Object> ownProducer(Duration patience, Map<String, ?> more) {
        int requestMs = timeout(ProducerConfig.REQUEST_TIMEOUT_MS_CONFIG, patience.toMillis() / 2);
        long wholeMs = Math.max(requestMs, patience.toMillis());
        Map<String, Object> all = producer();
        // The commands use it too, and run without the router's plug-ins on their class path.
        all.keySet()
                .removeAll(List.of(
                        ProducerConfig.TRANSACTIONAL_ID_CONFIG,
                        ProducerConfig.CLIENT_ID_CONFIG,
                        ProducerConfig.INTERCEPTOR_CLASSES_CONFIG,
                        ProducerConfig.METRIC_REPORTER_CLASSES_CONFIG));
        all.put(ProducerConfig.ACKS_CONFIG, "all");
        all.put(ProducerConfig.LINGER_MS_CONFIG, 0);
        all.put(ProducerConfig.ENABLE_METRICS_PUSH_CONFIG, false);
        all.put(ProducerConfig.REQUEST_TIMEOUT_MS_CONFIG, requestMs);
        for (String name : List.of(
                ProducerConfig.MAX_BLOCK_MS_CONFIG,
                ProducerConfig.DELIVERY_TIMEOUT_MS_CONFIG,
                ProducerConfig.TRANSACTION_TIMEOUT_CONFIG)) {
            all.put(name, timeout(name, wholeMs));
        }
        all.putAll(more);
        return all;
    }

    private int timeout(String name, long otherwise) {
        Object given =
                settings.getOrDefault(StreamsConfig.producerPrefix(name), settings.getOrDefault(name, otherwise));
        return (int) Math.min(Integer.MAX_VALUE, Long.parseLong(given.toString()));
    }

    /** Returns the replication of every topic that the router makes. */
    public Replication replication(Cluster cluster) {
        short chosen = new StreamsConfig(settings)
                .getInt(StreamsConfig.REPLICATION_FACTOR_CONFIG)
                .shortValue();
        return Replication.safe(cluster.brokers(), chosen > 0 ? Optional.of(chosen) : Optional.empty());
    }

    public Duration commitInterval() {
        return Duration.ofMillis(new StreamsConfig(settings).getLong(StreamsConfig.COMMIT_INTERVAL_MS_CONFIG));
    }

    /** Returns whether a partition with no offset is read from its first record. */
    public boolean readsFromStart() {
        Map<String, Object> consumer =
                new StreamsConfig(settings).getMainConsumerConfigs(applicationId(), applicationId(), 1);
        return "earliest".equals(consumer.get(ConsumerConfig.AUTO_OFFSET_RESET_CONFIG));
    }

    /** Returns the largest request that the producer sends. */
    public int maxRequestSize() {
        return Integer.parseInt(String.valueOf(producer().get(ProducerConfig.MAX_REQUEST_SIZE_CONFIG)));
    }

    /** Connects for a command. */
    public Cluster connect() {
        return connect(Cluster::new);
    }

    /** Connects for a running router. */
    public Cluster connectAsService() {
        return connect(Cluster::forService);
    }

    private Cluster connect(BiFunction<Map<String, ?>, Map<String, ?>, Cluster> connection) {
        StreamsConfig streams = new StreamsConfig(settings);
        return connection.apply(
                streams.getAdminConfigs(applicationId()), streams.getRestoreConsumerConfigs(applicationId()));
    }
}
