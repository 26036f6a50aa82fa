package dev.ringroad.router.workers;

import static java.util.stream.Collectors.toSet;

import dev.ringroad.cluster.Backlog;
import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Groups;
import dev.ringroad.cluster.Topic;
import dev.ringroad.router.bookmark.Bookmark;
import dev.ringroad.router.bookmark.GroupPosition;
import dev.ringroad.router.bookmark.GroupPositionReader;
import dev.ringroad.router.config.RouterNames;
import dev.ringroad.router.handoff.WorkerHealth;
import dev.ringroad.text.Failure;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.apache.kafka.common.KafkaException;

/** Asks the workers' consumer groups who is consuming, and how far each has come. Thread-safe. */
public final class WorkerGroups {

    private final RouterNames names;
    private final Cluster cluster;
    private final GroupPositionReader positionReader;

    public WorkerGroups(RouterNames names, Cluster cluster, GroupPositionReader positionReader) {
        this.names = names;
        this.cluster = cluster;
        this.positionReader = positionReader;
    }

    /** Returns the workers' health as their groups show it. */
    public Map<String, WorkerHealth> health(Collection<String> workers) {
        Map<String, Groups.Membership> groups =
                cluster.groups().existing(workers.stream().map(names::groupOf).collect(toSet()));
        List<String> gone = new ArrayList<>();
        Map<String, WorkerHealth> health = new TreeMap<>();
        for (String worker : workers) {
            Groups.Membership group = groups.get(names.groupOf(worker));
            if (group == null) {
                gone.add(worker);
            } else if (group.error() != null) {
                health.put(worker, WorkerHealth.UNKNOWN);
            } else if (group.topics().contains(worker)) {
                health.put(worker, WorkerHealth.UP);
            } else {
                health.put(worker, group.rebalancing() ? WorkerHealth.REBALANCING : WorkerHealth.DOWN);
            }
        }
        health.putAll(withoutGroups(gone));
        return health;
    }

    /** Kafka deletes a group as soon as it has neither members nor offsets, so only a bookmark shows that it was there. */
    private Map<String, WorkerHealth> withoutGroups(List<String> workers) {
        Map<String, WorkerHealth> health = new HashMap<>();
        try {
            Map<String, Bookmark> bookmarks = workers.isEmpty() ? Map.of() : positionReader.bookmarks();
            for (String worker : workers) {
                Bookmark bookmark = bookmarks.get(worker);
                boolean existed = bookmark != null
                        && bookmark.started()
                        && bookmark.group().equals(names.groupOf(worker));
                health.put(worker, existed ? WorkerHealth.DOWN : WorkerHealth.NO_GROUP);
            }
        } catch (Failure | KafkaException unreadable) {
            workers.forEach(worker -> health.put(worker, WorkerHealth.UNKNOWN));
        }
        return health;
    }

    /** Returns why a worker's health is unknown, if it still is. */
    public Optional<String> error(String worker) {
        String group = names.groupOf(worker);
        return Optional.ofNullable(cluster.groups().existing(Set.of(group)).get(group))
                .map(Groups.Membership::error);
    }

    public boolean mayBeConsuming(String worker) {
        return health(List.of(worker)).values().stream().anyMatch(WorkerHealth::mayBeConsuming);
    }

    /** Returns, by partition, the first offset that a worker may not have processed. Pending commits do not count. */
    public List<Long> unprocessedFrom(Topic worker) {
        return position(worker).unprocessedFrom(cluster.offsets().starts(worker));
    }

    public GroupPosition position(Topic worker) {
        return positionReader.of(names.groupOf(worker.name()), worker);
    }

    /** Says why a worker's backlog cannot be told from what it has processed, if it cannot. */
    public Optional<String> doubt(Topic worker) {
        GroupPosition position = position(worker);
        if (!position.isCertain()) {
            try (Backlog backlog = new Backlog(cluster)) {
                position = position.withoutIdleDoubts(cluster.offsets(), backlog);
            }
        }
        return position.isCertain()
                ? Optional.empty()
                : Optional.of(position.missing(
                        "and they may have expired while no router was looking, so its backlog is not known"));
    }
}
