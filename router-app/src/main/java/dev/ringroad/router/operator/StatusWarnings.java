package dev.ringroad.router.operator;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Topic;
import dev.ringroad.router.bookmark.GroupPosition;
import dev.ringroad.router.config.RouterNames;
import dev.ringroad.router.handoff.Failover;
import dev.ringroad.router.handoff.RingState;
import dev.ringroad.router.handoff.WorkerAssignment;
import dev.ringroad.router.handoff.WorkerHealth;
import dev.ringroad.router.startup.TopicAudit;
import dev.ringroad.router.workers.WorkerGroups;
import dev.ringroad.text.Failure;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** What a status tells the operator to look at. */
final class StatusWarnings {
    private final RouterNames names;
    private final Function<WorkerAssignment, Optional<String>> difference;
    private final boolean failover;
    private final Cluster cluster;
    private final WorkerGroups groups;

    /**
     * Takes what the settings say.
     *
     * @param difference says how their workers differ from the stored ones
     */
    StatusWarnings(
            RouterNames names,
            Cluster cluster,
            WorkerGroups groups,
            Function<WorkerAssignment, Optional<String>> difference,
            boolean failover) {
        this.names = names;
        this.cluster = cluster;
        this.groups = groups;
        this.difference = difference;
        this.failover = failover;
    }

    List<String> of(RingState state, Map<String, WorkerHealth> health, Map<String, Topic> topics) {
        List<String> warnings = new ArrayList<>();
        difference.apply(state.assignment()).ifPresent(warnings::add);
        for (String worker : state.workers()) {
            Topic topic = topics.get(worker);
            if (topic != null) {
                warnings.addAll(ofOffsets(topic, health.get(worker) == WorkerHealth.UP));
            } else {
                warnings.add("Topic " + worker
                        + " does not exist, so its records are held. Create it again, or remove the worker with "
                        + names.command("apply"));
            }
            if (health.get(worker) == WorkerHealth.UNKNOWN) {
                groups.error(worker)
                        .ifPresent(error -> warnings.add(
                                "The health of " + worker + " is unknown, so it is not failed over. " + error));
            }
        }
        Set<String> inputs = cluster.topics().existing(names.inputs()).keySet();
        names.inputs().stream()
                .filter(input -> !inputs.contains(input))
                .forEach(input -> warnings.add("Input topic " + input + " does not exist, so nothing is routed"));
        Set<String> listed = WorkerAssignment.names(state.assignment().intended());
        List<String> down = listed.stream()
                .filter(worker -> state.assignment().failed().contains(worker)
                        || health.get(worker) == WorkerHealth.DOWN
                        || health.get(worker) == WorkerHealth.UNHEALTHY)
                .toList();
        if (failover) {
            Failover.tooMany(down, listed.size()).ifPresent(warnings::add);
        }
        warnings.addAll(new TopicAudit(names, cluster).warnings(state.workers()));
        return warnings;
    }

    private List<String> ofOffsets(Topic worker, boolean up) {
        List<String> warnings = new ArrayList<>();
        try {
            GroupPosition position = groups.position(worker);
            position.loss(cluster.offsets().starts(worker)).ifPresent(warnings::add);
            if (!up && !position.isCertain()) {
                groups.doubt(worker).ifPresent(warnings::add);
            } else if (!up && !position.expired().isEmpty()) {
                warnings.add(position.missing("so the worker would process its topic again if it started now"));
            }
        } catch (Failure unreadable) {
            warnings.add(Failure.reason(unreadable));
        }
        return warnings;
    }
}
