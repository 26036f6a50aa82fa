package dev.ringroad.cluster;

import static java.util.stream.Collectors.toUnmodifiableSet;

import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.AdminClientConfig;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.producer.ProducerConfig;

/**
 * Picks from the user's settings those that suit Ringroad's own clients. The settings are often an application's, with
 * interceptors, serializers and limits that are for one kind of client, and with classes that are not on this class path.
 *
 * <p>Settings that Kafka does not know are kept, since a login handler may read them.
 */
public final class ClientSettings {
    private static final Set<String> KNOWN_TO_KAFKA = Stream.of(
                    AdminClientConfig.configNames(), ConsumerConfig.configNames(), ProducerConfig.configNames())
            .flatMap(Set::stream)
            .collect(toUnmodifiableSet());

    /** An admin client has little but the way to the brokers, and how long to wait for them. */
    private static final Set<String> CONNECTION = AdminClientConfig.configNames().stream()
            .filter(name -> !Set.of(
                            AdminClientConfig.METRIC_REPORTER_CLASSES_CONFIG,
                            AdminClientConfig.RETRIES_CONFIG,
                            AdminClientConfig.BOOTSTRAP_CONTROLLERS_CONFIG)
                    .contains(name))
            .collect(toUnmodifiableSet());

    private static final Set<String> FETCHING = Set.of(
            ConsumerConfig.CLIENT_RACK_CONFIG,
            ConsumerConfig.CHECK_CRCS_CONFIG,
            ConsumerConfig.FETCH_MAX_BYTES_CONFIG,
            ConsumerConfig.MAX_PARTITION_FETCH_BYTES_CONFIG);

    private ClientSettings() {}

    /** Returns those that suit any kind of client. */
    public static Map<String, Object> connection(Map<String, ?> given) {
        return keep(given, Set.of());
    }

    /** Returns those that suit a consumer with no group. */
    static Map<String, Object> reading(Map<String, ?> given) {
        return keep(given, FETCHING);
    }

    private static Map<String, Object> keep(Map<String, ?> given, Set<String> also) {
        Map<String, Object> kept = new HashMap<>(given);
        kept.keySet()
                .removeIf(name -> KNOWN_TO_KAFKA.contains(name) && !CONNECTION.contains(name) && !also.contains(name));
        return kept;
    }
}
