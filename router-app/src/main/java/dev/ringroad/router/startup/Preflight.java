package dev.ringroad.router.startup;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.router.config.RouterConfig;
import dev.ringroad.router.config.RouterNames;
import dev.ringroad.router.config.RouterSetting;
import dev.ringroad.router.handoff.RingState;
import dev.ringroad.router.ringlog.RingLog;
import dev.ringroad.router.ringlog.RingTopic;
import dev.ringroad.settings.Problems;
import dev.ringroad.text.Failure;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.kafka.common.config.TopicConfig;
import org.jspecify.annotations.Nullable;

/** Checks the topics before a router starts. Kafka Streams would create a missing one badly, or wait for ever. */
public final class Preflight {
    private static final int MIN_DEAD_LETTER_BYTES = 4_096;

    private final RouterConfig config;
    private final RouterNames names;
    private final Cluster cluster;
    private final Problems problems;

    /**
     * Prepares the checks.
     *
     * @param problems those found before, to be reported with the rest
     */
    public Preflight(RouterConfig config, Cluster cluster, Problems problems) {
        this.config = config;
        this.names = config.names();
        this.cluster = cluster;
        this.problems = problems;
    }

    /**
     * Opens the ring, seeding it on the first start, or throws with all the problems.
     *
     * @param create whether to create missing output topics, which happens only if nothing else is wrong
     */
    public RingLog open(boolean create) {
        RingTopic ring = new RingTopic(names, config.kafka(), cluster);
        RingLog stored = null;
        List<String> missing = List.of();
        try {
            try {
                stored = ring.find().orElse(null);
                ring.check(problems);
                missing = check(stored, create);
            } catch (Failure e) {
                problems.cluster(Failure.reason(e));
            }
            problems.throwIfAny();
            missing.forEach(this::create);
        } catch (RuntimeException e) {
            if (stored != null) {
                stored.close();
            }
            throw e;
        }
        return stored != null ? stored : ring.seed(config.layout(), config.workers());
    }

    /** Returns the output topics that are missing. */
    private List<String> check(@Nullable RingLog stored, boolean create) {
        Set<String> workers = new LinkedHashSet<>();
        if (stored != null) {
            checkStored(stored.state());
        }
        // A router that has run before holds the records of a worker whose topic is missing.
        if (stored != null && create) {
            stored.state().assignment().ring().members().forEach(worker -> workers.add(worker.name()));
        }
        if (stored == null || create) {
            config.workers().forEach(worker -> workers.add(worker.name()));
        }
        return checkTopics(workers, create);
    }

    private void checkStored(RingState state) {
        names.checkRoles(state.assignment().intended().members(), problems);
        String changelog = names.changelogTopic();
        int largest = config.kafka().maxRequestSize();
        if (cluster.topics().find(changelog).isPresent()) {
            String limit = cluster.topics().settings(changelog).get(TopicConfig.MAX_MESSAGE_BYTES_CONFIG);
            if (limit != null && Long.parseLong(limit) < largest) {
                problems.cluster("Topic " + changelog
                        + " could not hold the largest record; raise its max.message.bytes to max.request.size, which is "
                        + largest);
            }
        } else if (state.phase(1) != RingState.Phase.SETTLED) {
            problems.cluster("Topic " + changelog
                    + " is missing, and with it any records held for the open handoff. To go on without them, create it again with as many partitions as the widest input, cleanup.policy=compact, message.timestamp.type=LogAppendTime and max.message.bytes="
                    + largest);
        }
    }

    private List<String> checkTopics(Set<String> workers, boolean create) {
        List<String> outputs = new ArrayList<>(workers);
        outputs.add(names.deadLetterTopic());
        Set<String> existing = cluster.topics()
                .existing(
                        Stream.concat(names.inputs().stream(), outputs.stream()).toList())
                .keySet();

        names.inputs().stream()
                .filter(input -> !existing.contains(input))
                .forEach(input -> problems.cluster(
                        "Input topic " + input + " does not exist; create it, or check " + RouterSetting.INPUT_TOPICS));
        outputs.removeAll(existing);
        if (!create && !outputs.isEmpty()) {
            String list = String.join(", ", outputs);
            problems.cluster(
                    outputs.size() == 1
                            ? "Output topic " + list + " does not exist; create it, or start with --create-topics"
                            : "Output topics " + list + " do not exist; create them, or start with --create-topics");
        }
        if (existing.contains(names.deadLetterTopic())) {
            checkDeadLetterTopic(names.deadLetterTopic());
        }
        return outputs;
    }

    private void create(String output) {
        // The broker's default may be to compact.
        Map<String, String> required = Map.of(TopicConfig.CLEANUP_POLICY_CONFIG, TopicConfig.CLEANUP_POLICY_DELETE);
        Map<String, String> preferred = output.equals(names.deadLetterTopic())
                ? Map.of(
                        TopicConfig.MAX_MESSAGE_BYTES_CONFIG,
                        Integer.toString(config.kafka().maxRequestSize()))
                : Map.of();
        config.kafka()
                .replication(cluster)
                .topic(output, Optional.empty(), required, preferred)
                .create(cluster);
    }

    private void checkDeadLetterTopic(String name) {
        Map<String, String> settings = cluster.topics().settings(name);
        if (settings.getOrDefault(TopicConfig.CLEANUP_POLICY_CONFIG, "").contains(TopicConfig.CLEANUP_POLICY_COMPACT)) {
            problems.cluster("Dead-letter topic " + name
                    + " is compacted, so it would lose records; set its cleanup.policy to delete");
        }
        String bytes = settings.get(TopicConfig.MAX_MESSAGE_BYTES_CONFIG);
        if (bytes != null && Long.parseLong(bytes) < MIN_DEAD_LETTER_BYTES) {
            problems.cluster("Dead-letter topic " + name + " takes records of only " + bytes
                    + " bytes; raise its max.message.bytes to " + MIN_DEAD_LETTER_BYTES + " or more");
        }
    }
}
