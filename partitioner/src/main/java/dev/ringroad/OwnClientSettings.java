package dev.ringroad;

import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.producer.ProducerConfig;

/** How a user's client reaches its cluster, as the settings of the clients that Ringroad runs beside it. */
final class OwnClientSettings {
    /** Those of a client's own settings that are about reaching the brokers. */
    private static final Pattern CONNECTION_SETTINGS = Pattern.compile(
            "bootstrap\\..*|client\\.dns\\.lookup|(security|ssl|sasl|reconnect|socket|connections|metadata\\.recovery)\\..*");

    /** What frameworks add for each producer. */
    private static final Pattern FRAMEWORK_SETTINGS =
            Pattern.compile("(ringroad|config\\.providers|metrics\\.context|internal)(\\..*)?");

    private OwnClientSettings() {}

    /** Settings that Kafka does not know are kept, since a login handler may read them. */
    static Map<String, Object> connection(Map<String, ?> producer) {
        Set<String> kafkaSettings = new HashSet<>(ProducerConfig.configNames());
        kafkaSettings.addAll(ConsumerConfig.configNames());
        Map<String, Object> settings = new HashMap<>();
        producer.forEach((name, value) -> {
            if (value != null
                    && (CONNECTION_SETTINGS.matcher(name).matches()
                            || !(kafkaSettings.contains(name)
                                    || FRAMEWORK_SETTINGS.matcher(name).matches()))) {
                settings.put(name, value);
            }
        });
        // A switch is announced only seconds ahead, so a broker that has gone silent must not be waited for long.
        settings.put(ConsumerConfig.REQUEST_TIMEOUT_MS_CONFIG, 5_000);
        settings.put(ConsumerConfig.RECONNECT_BACKOFF_MAX_MS_CONFIG, 500);
        if (kafkaSettings.contains("enable.metrics.push")) {
            settings.put("enable.metrics.push", false);
        }
        return settings;
    }

    static Map<String, Object> planReader(Map<String, Object> connection, String clientId) {
        Map<String, Object> settings = new HashMap<>(connection);
        settings.put(ConsumerConfig.CLIENT_ID_CONFIG, clientId);
        settings.put(ConsumerConfig.ENABLE_AUTO_COMMIT_CONFIG, false);
        settings.put(ConsumerConfig.ALLOW_AUTO_CREATE_TOPICS_CONFIG, false);
        settings.put(ConsumerConfig.AUTO_OFFSET_RESET_CONFIG, "none");
        settings.put(ConsumerConfig.FETCH_MAX_WAIT_MS_CONFIG, 500);
        return settings;
    }

    /**
     * For what an ordered consumer reads on its user's thread. Unlike a partitioner, it is given settings in which variables
     * are not resolved yet.
     */
    static Map<String, Object> sideReader(Map<String, ?> consumer, String clientId) {
        Map<String, Object> settings = planReader(connection(consumer), clientId);
        consumer.forEach((name, value) -> {
            if (name.startsWith("config.providers")) {
                settings.put(name, value);
            }
        });
        // The next request to a broker waits behind a fetch that finds nothing.
        settings.put(ConsumerConfig.FETCH_MAX_WAIT_MS_CONFIG, 10);
        return settings;
    }

    /** An answer that is written twice does no harm, so it needs no idempotence and no ACL for that. */
    static Map<String, Object> answerWriter(Map<String, Object> connection, String clientId) {
        Map<String, Object> settings = new HashMap<>(connection);
        settings.put(ProducerConfig.CLIENT_ID_CONFIG, clientId);
        settings.put(ProducerConfig.ACKS_CONFIG, "all");
        settings.put(ProducerConfig.ENABLE_IDEMPOTENCE_CONFIG, false);
        settings.put(ProducerConfig.LINGER_MS_CONFIG, 0);
        // With no wait at all, a refusal would look like a time-out.
        settings.put(ProducerConfig.MAX_BLOCK_MS_CONFIG, 200);
        return settings;
    }
}
