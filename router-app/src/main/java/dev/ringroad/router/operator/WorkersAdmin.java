package dev.ringroad.router.operator;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.ring.Member;
import dev.ringroad.ring.Ring;
import dev.ringroad.router.bookmark.BookmarkTopic;
import dev.ringroad.router.bookmark.GroupPositionReader;
import dev.ringroad.router.config.RouterConfig;
import dev.ringroad.router.config.RouterNames;
import dev.ringroad.router.config.WorkerList;
import dev.ringroad.router.handoff.RingEvent;
import dev.ringroad.router.handoff.RingState;
import dev.ringroad.router.ringlog.RingLog;
import dev.ringroad.router.ringlog.RingTopic;
import dev.ringroad.router.workers.WorkerGroups;
import dev.ringroad.router.workers.WorkerProbe;
import dev.ringroad.settings.Problems;
import dev.ringroad.text.Failure;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;

/** What an operator can ask and do about a router's workers. It speaks only to Kafka, never to a router. */
public final class WorkersAdmin implements AutoCloseable {
    private final List<String> taskTopics;
    private final Cluster cluster;
    private final RingLog log;
    private final WorkerChangePreviewer previewer;
    private final StatusReader statusReader;

    public WorkersAdmin(RouterConfig config) {
        RouterNames names = config.names();
        this.taskTopics = names.taskTopics();
        this.cluster = config.kafka().connect();
        try {
            this.log = new RingTopic(names, config.kafka(), cluster).open();
        } catch (RuntimeException e) {
            cluster.close();
            throw e;
        }
        GroupPositionReader positionReader = new GroupPositionReader(
                cluster, new BookmarkTopic(names.bookmarkTopic(), config.kafka(), cluster), log.seededAt());
        WorkerGroups groups = new WorkerGroups(names, cluster, positionReader);
        this.previewer = new WorkerChangePreviewer(names, config.layout(), cluster.topics(), log, groups);
        this.statusReader = new StatusReader(
                names,
                cluster,
                groups,
                new WorkerProbe(groups, config.healthUrl()),
                new StatusWarnings(
                        names,
                        cluster,
                        groups,
                        config::differenceFrom,
                        config.failoverAfter().isPresent()));
    }

    public RingState state() {
        return log.sync();
    }

    public RouterStatus status() {
        return statusReader.status(log.sync());
    }

    /**
     * Works out a change to a list of workers.
     *
     * @param evacuate whether to move the backlog of the workers that leave, instead of waiting for them
     */
    public WorkerChange preview(List<Member> wanted, boolean evacuate) {
        return previewer.preview(wanted, evacuate);
    }

    /** Works out a change from a state to another table for the same workers. It is made only if nothing has changed since. */
    public WorkerChange preview(RingState state, Ring table) {
        return previewer.preview(state, table);
    }

    /** Says what change is under way in a state, if any is. */
    public Optional<String> unsettled(RingState state) {
        if (!state.assignment().failed().isEmpty()) {
            return Optional.of(String.join(", ", state.assignment().failed()) + " is failed over");
        }
        return isSettled(state) ? Optional.empty() : Optional.of("a handoff is open");
    }

    /** Logs a previewed change, if it has one. */
    public void execute(WorkerChange preview) {
        Problems problems = new Problems();
        preview.obstacles().forEach(problems::cluster);
        problems.throwIfAny();
        RingEvent.NewEpoch change = preview.change();
        if (change != null && !log.append(change)) {
            throw new Failure("Another change came first, and this one was not made. The ring is at epoch "
                    + log.state().epoch() + " with "
                    + WorkerList.format(log.state().assignment().intended().members())
                    + "; look at it, and apply again");
        }
    }

    /** Stops waiting for old owners, which gives up the order of their keys. */
    public void force(RingState state, Set<String> workers) {
        if (!log.append(new RingEvent.Forced(state.epoch(), workers))) {
            throw new Failure(
                    "Nothing was released, because the ring has changed; look at workers status, and try again");
        }
    }

    /**
     * Waits until no handoff is open.
     *
     * @param progress hears every few seconds what it waits for
     * @return false if the time ran out
     */
    public boolean awaitSettled(Duration timeout, Consumer<RouterStatus.Handoff> progress) {
        long start = System.nanoTime();
        Duration nextReport = Duration.ofSeconds(2);
        while (!isSettled(log.sync())) {
            Duration waited = Duration.ofNanos(System.nanoTime() - start);
            if (waited.compareTo(timeout) > 0) {
                return false;
            }
            if (waited.compareTo(nextReport) > 0) {
                statusReader.handoff(log.state()).ifPresent(progress);
                nextReport = Duration.ofNanos(System.nanoTime() - start).plusSeconds(5);
            }
            LockSupport.parkNanos(Duration.ofMillis(50).toNanos());
        }
        return true;
    }

    private boolean isSettled(RingState state) {
        return state.phase(cluster.topics().mostPartitions(taskTopics)) == RingState.Phase.SETTLED;
    }

    @Override
    public void close() {
        log.close();
        cluster.close();
    }
}
