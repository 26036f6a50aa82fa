package dev.ringroad.cli.options;

import dev.ringroad.cli.output.Wording;
import dev.ringroad.cluster.Cluster;
import dev.ringroad.config.Settings;
import dev.ringroad.managed.ManagedTopics;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.text.Failure;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Where the plans are. */
public final class PlanOptions {
    @Option(
            names = "--plan-topic",
            paramLabel = "TOPIC",
            description = "The topic that holds the plans (default: _ringroad).")
    private @Nullable String planTopic;

    /** Returns a topic's mapping, if it has a plan that this client may read. */
    public Optional<Mapping> mapping(Cluster cluster, Map<String, String> settings, String topic) {
        try (ManagedTopics managed = open(cluster, settings)) {
            return managed.mapping(topic);
        } catch (RefusedException e) {
            throw new Failure(Wording.of(e.refusals().get(0)), e);
        }
    }

    /** Opens the plans that the option names or, failing that, a producer's settings do. */
    public ManagedTopics open(Cluster cluster, Map<String, String> settings) {
        String name =
                planTopic != null ? planTopic : settings.getOrDefault(Settings.PLAN_TOPIC, Settings.DEFAULT_PLAN_TOPIC);
        return new ManagedTopics(cluster, settings, TopicNames.one("--plan-topic", name));
    }
}
