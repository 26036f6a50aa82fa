package dev.ringroad.router.config;

import dev.ringroad.router.cluster.Brokers;
import dev.ringroad.router.text.Failure;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Properties;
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
            StreamsConfig.PROCESSING_GUARANTEE_CONFIG, StreamsConfig.EXACTLY_ONCE_V2,
            // New input partitions are noticed this often.
            StreamsConfig.METADATA_MAX_AGE_CONFIG, "10000",
            // The topics' own limits decide what is too large. This is below the cap of the common hosted services.
            ProducerConfig.MAX_REQUEST_SIZE_CONFIG, "8000000");

    private final Map<String, Object> settings = new HashMap<>(DEFAULTS);
    private final boolean usable;

    KafkaSettings(Map<String, String> given, Problems problems) {
        given.forEach((name, value) -> {
            if (!name.startsWith(RouterSetting.PREFIX)) {
                settings.put(name, value);
            }
        });
        List<String> faults = new ArrayList<>();
        for (String name : List.of(StreamsConfig.BOOTSTRAP_SERVERS_CONFIG, StreamsConfig.APPLICATION_ID_CONFIG)) {
            if (given.getOrDefault(name, "").isEmpty()) {
                faults.add(name + " is not set; Kafka Streams needs it");
            }
        }
        if (!WorkerList.isTopicName(applicationId() + "-ring")) {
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

    /** Returns the largest request that the producer sends. */
    public int maxRequestSize() {
        return Integer.parseInt(String.valueOf(producer().get(ProducerConfig.MAX_REQUEST_SIZE_CONFIG)));
    }

    public Brokers connect() {
        StreamsConfig streams = new StreamsConfig(settings);
        return new Brokers(
                streams.getAdminConfigs(applicationId()), streams.getRestoreConsumerConfigs(applicationId()));
    }
}
