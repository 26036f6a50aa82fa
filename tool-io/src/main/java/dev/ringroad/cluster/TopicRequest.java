package dev.ringroad.cluster;

import dev.ringroad.text.Failure;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.CreateTopicsOptions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.InvalidConfigurationException;
import org.apache.kafka.common.errors.InvalidRequestException;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.common.errors.TopicExistsException;

/**
 * A topic that Ringroad makes for itself. Hosted services refuse many topic settings, each in words of its own, so the
 * request is repeated with fewer of the preferred ones until it is accepted.
 *
 * @param partitions nothing for the cluster's default
 * @param required the settings without which the topic is of no use
 * @param preferred a few that it can do without
 */
public record TopicRequest(
        String name,
        Optional<Integer> partitions,
        short copies,
        Map<String, String> required,
        Map<String, String> preferred) {

    /** Creates the topic unless someone else just did, and waits until it can be used. */
    public void create(Cluster cluster) {
        var unused = negotiate(cluster.topics()::create);
    }

    /** Returns the preferred settings that the cluster allows, for a topic that Kafka Streams makes. It creates nothing. */
    public Map<String, String> allowedPreferences(Cluster cluster) {
        if (cluster.topics().find(name).isPresent()) {
            // Brokers do not judge a request for a topic that exists, but what the topic has was evidently allowed.
            Map<String, String> allowed = new HashMap<>(preferred);
            allowed.keySet().retainAll(cluster.settingsOnTopic(name).keySet());
            return allowed;
        }
        return negotiate(topic -> cluster.awaitUnless(
                TopicExistsException.class,
                cluster.admin()
                        .createTopics(List.of(topic), new CreateTopicsOptions().validateOnly(true))
                        .all(),
                "create topic " + name));
    }

    /** Tries each subset of the preferred settings before any subset of that one, and returns the first that is accepted. */
    private Map<String, String> negotiate(Consumer<NewTopic> attempt) {
        List<Map.Entry<String, String>> choices = List.copyOf(new TreeMap<>(preferred).entrySet());
        for (int subset = (1 << choices.size()) - 1; ; subset--) {
            Map<String, String> chosen = new HashMap<>();
            for (int i = 0; i < choices.size(); i++) {
                if ((subset & (1 << i)) != 0) {
                    chosen.put(choices.get(i).getKey(), choices.get(i).getValue());
                }
            }
            Map<String, String> all = new HashMap<>(required);
            all.putAll(chosen);
            try {
                attempt.accept(new NewTopic(name, partitions, Optional.of(copies)).configs(all));
                return chosen;
            } catch (Failure e) {
                if (chosen.isEmpty() || !mayBeAboutASetting(e)) {
                    throw e;
                }
            }
        }
    }

    private static boolean mayBeAboutASetting(Failure refusal) {
        return !Failure.causedBy(refusal, AuthorizationException.class)
                && Stream.of(
                                PolicyViolationException.class,
                                InvalidConfigurationException.class,
                                InvalidRequestException.class)
                        .anyMatch(kind -> Failure.causedBy(refusal, kind));
    }
}
