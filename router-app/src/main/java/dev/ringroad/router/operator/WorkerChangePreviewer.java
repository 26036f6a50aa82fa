package dev.ringroad.router.operator;

import static java.util.stream.Collectors.toUnmodifiableSet;

import dev.ringroad.cluster.Topics;
import dev.ringroad.ring.Layout;
import dev.ringroad.ring.Member;
import dev.ringroad.ring.Ring;
import dev.ringroad.router.config.RouterNames;
import dev.ringroad.router.config.RouterSetting;
import dev.ringroad.router.handoff.Drain;
import dev.ringroad.router.handoff.RingEvent;
import dev.ringroad.router.handoff.RingState;
import dev.ringroad.router.handoff.WorkerAssignment;
import dev.ringroad.router.handoff.WorkerHealth;
import dev.ringroad.router.ringlog.RingLog;
import dev.ringroad.router.workers.WorkerGroups;
import dev.ringroad.settings.Problems;
import dev.ringroad.text.Failure;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Works out what a list of workers would change, and what stands in its way. */
final class WorkerChangePreviewer {
    private final RouterNames names;
    private final Layout layout;
    private final Topics topics;
    private final RingLog log;
    private final WorkerGroups groups;

    WorkerChangePreviewer(RouterNames names, Layout layout, Topics topics, RingLog log, WorkerGroups groups) {
        this.names = names;
        this.layout = layout;
        this.topics = topics;
        this.log = log;
        this.groups = groups;
    }

    WorkerChange preview(List<Member> wanted, boolean evacuate) {
        Problems problems = new Problems();
        names.checkRoles(wanted, problems);
        List<String> listed = wanted.stream().map(Member::name).toList();
        Set<String> existing = topics.existing(listed).keySet();
        listed.stream()
                .filter(name -> !existing.contains(name))
                .forEach(name -> problems.cluster("Worker topic " + name + " does not exist; create it first"));
        problems.throwIfAny();

        RingState state = log.syncAll();
        WorkerAssignment assignment = state.assignment().withWorkers(layout, wanted);
        Set<String> leavers = evacuate ? state.workers() : Set.of();
        RingEvent.NewEpoch change =
                new RingEvent.NewEpoch(state.epoch(), System.currentTimeMillis(), assignment, leavers);
        Drain drain = state.drain().afterChange(state.assignment().ring(), change);
        if (state.assignment().lists(layout, wanted)
                && drain.evacuate().equals(state.drain().evacuate())) {
            return new WorkerChange(state, null, List.of());
        }
        Set<String> newlyEvacuated = drain.evacuate().stream()
                .filter(worker -> !state.drain().evacuate().contains(worker))
                .collect(toUnmodifiableSet());
        return new WorkerChange(
                state,
                new RingEvent.NewEpoch(change.follows(), change.at(), assignment, newlyEvacuated),
                obstacles(state, drain, newlyEvacuated));
    }

    /** Previews the step to another table for the same workers. */
    WorkerChange preview(RingState state, Ring table) {
        RingEvent.NewEpoch change =
                new RingEvent.NewEpoch(state.epoch(), System.currentTimeMillis(), WorkerAssignment.of(table), Set.of());
        return new WorkerChange(
                state,
                change,
                obstacles(state, state.drain().afterChange(state.assignment().ring(), change), Set.of()));
    }

    private List<String> obstacles(RingState state, Drain drain, Set<String> newlyEvacuated) {
        List<String> obstacles = new ArrayList<>();
        if (!state.drain().evacuated().isEmpty()) {
            obstacles.add("The routers are evacuating "
                    + String.join(", ", state.drain().evacuated().keySet()) + "; try again when they have finished");
        }
        Map<String, WorkerHealth> health = groups.health(state.workers());
        // Evacuating by a wrong group name would send a worker's whole topic through again.
        boolean namesWork = health.values().stream().anyMatch(found -> found != WorkerHealth.NO_GROUP);
        for (String worker : drain.oldOwners().workers()) {
            WorkerHealth found = health.getOrDefault(worker, WorkerHealth.NO_GROUP);
            if (newlyEvacuated.contains(worker) && found.mayBeConsuming()) {
                obstacles.add("Worker " + worker
                        + consuming(found)
                        + "; stop it first, or leave out --evacuate and let it finish");
            } else if (found == WorkerHealth.NO_GROUP
                    && topics.find(worker).isPresent()
                    && !(namesWork && drain.evacuate().contains(worker))) {
                obstacles.add("The handoff would wait for group " + names.groupOf(worker)
                        + ", which does not exist; start worker " + worker + ", or check "
                        + RouterSetting.WORKER_GROUP);
            } else if (found == WorkerHealth.UNKNOWN || !found.mayBeConsuming()) {
                offsetsObstacle(worker, found).ifPresent(obstacles::add);
            }
        }
        return obstacles;
    }

    /** A worker that is reading will commit again. For one that is not, the handoff needs to know how far it came. */
    private Optional<String> offsetsObstacle(String worker, WorkerHealth health) {
        try {
            Optional<String> doubt = topics.find(worker).flatMap(groups::doubt);
            return health.mayBeConsuming() ? Optional.empty() : doubt;
        } catch (Failure unreadable) {
            return Optional.of(Failure.reason(unreadable));
        }
    }

    private static String consuming(WorkerHealth health) {
        return switch (health) {
            case REBALANCING -> " may still be consuming, as its group is rebalancing";
            case UNKNOWN -> " may still be consuming, as its group cannot be described";
            default -> " is still consuming";
        };
    }
}
