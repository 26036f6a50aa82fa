package dev.ringroad.router.upkeep;

import static java.util.stream.Collectors.toCollection;
import static java.util.stream.Collectors.toSet;

import dev.ringroad.cluster.Topic;
import dev.ringroad.cluster.Topics;
import dev.ringroad.router.config.RouterNames;
import dev.ringroad.router.handoff.WorkerAssignment;
import dev.ringroad.router.ringlog.RingLog;
import dev.ringroad.router.routing.AbsentWorkers;
import dev.ringroad.router.routing.StreamsApp;
import dev.ringroad.router.routing.delivery.TopicLimits;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.kafka.common.Uuid;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps an eye on the topics that a router reads and writes. When one goes, or is made again, Streams starts afresh:
 * without a missing worker, and not before all inputs are there.
 */
public final class TopicWatch implements Runnable {
    private static final Logger LOG = LoggerFactory.getLogger(TopicWatch.class);
    private static final int LOOKS_BETWEEN_LIMITS = 10;

    private final RouterNames names;
    private final RingLog log;
    private final Topics topics;
    private final TopicLimits limits;
    private final AbsentWorkers absent;
    private final TaskCount taskCount;
    private final StreamsApp app;

    /** The ids that the running application knows the topics by. */
    private final Map<String, Uuid> ids = new ConcurrentHashMap<>();

    private Set<String> unseen = Set.of();
    private volatile Set<String> missing = Set.of();
    private long looks;

    public TopicWatch(
            RouterNames names,
            RingLog log,
            Topics topics,
            TopicLimits limits,
            AbsentWorkers absent,
            TaskCount taskCount,
            StreamsApp app) {
        this.names = names;
        this.log = log;
        this.topics = topics;
        this.limits = limits;
        this.absent = absent;
        this.taskCount = taskCount;
        this.app = app;
    }

    /** Returns whether an input is gone or was made again, which the next look will deal with. */
    boolean inputChanged() {
        Map<String, Topic> inputs = topics.existing(names.inputs());
        return inputs.size() < names.inputs().size()
                || inputs.values().stream().anyMatch(input -> !input.id().equals(ids.get(input.name())));
    }

    /** Says which topics have gone, if any have. */
    public Optional<String> missing() {
        Set<String> gone = missing;
        if (gone.isEmpty()) {
            return Optional.empty();
        }
        return Optional.of("Create these topics again: " + String.join(", ", gone)
                + (absent.names().isEmpty() ? "" : ". A worker's records are held until then, or until it is removed"));
    }

    @Override
    public void run() {
        Set<String> workers = WorkerAssignment.names(log.state().assignment().ring());
        Set<String> needed = new TreeSet<>(workers);
        needed.addAll(names.inputs());
        needed.add(names.deadLetterTopic());
        if (taskCount.isPadded()) {
            needed.add(names.paddingTopic());
        }
        Map<String, Topic> existing = topics.existing(needed);
        Set<String> gone = gone(needed, existing.keySet());
        Set<String> changed = new TreeSet<>(gone);
        changed.removeAll(missing);
        for (Topic topic : existing.values()) {
            if (!topic.id().equals(ids.getOrDefault(topic.name(), topic.id()))) {
                changed.add(topic.name());
            }
        }
        boolean anyBack = !gone.containsAll(missing);
        missing = gone;
        workers.retainAll(gone);
        absent.set(workers);

        if (!changed.isEmpty()) {
            LOG.warn(
                    "Deleted or made again: {}. {}",
                    String.join(", ", changed),
                    missing().orElse("Starting afresh"));
            app.abandon();
        }
        // A worker that comes back was not being written to, and one that was removed never will be.
        ids.keySet().removeIf(name -> !needed.contains(name) || workers.contains(name));
        existing.forEach((name, topic) -> ids.put(name, topic.id()));
        if (++looks % LOOKS_BETWEEN_LIMITS == 0 || anyBack || !changed.isEmpty()) {
            limits.refresh();
        }
        if (existing.keySet().containsAll(names.inputs())) {
            app.start();
        }
    }

    /** Returns the topics that were missing at the last look too, since one broker's metadata may be behind. */
    private Set<String> gone(Set<String> needed, Set<String> existing) {
        Set<String> before = looks == 0 ? needed : unseen;
        unseen = needed.stream().filter(name -> !existing.contains(name)).collect(toSet());
        return before.stream().filter(unseen::contains).collect(toCollection(TreeSet::new));
    }
}
