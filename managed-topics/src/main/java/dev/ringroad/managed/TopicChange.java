package dev.ringroad.managed;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import dev.ringroad.balance.PartitionSpread;
import dev.ringroad.managed.kafka.KafkaWorld;
import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.Gate;
import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.managed.plan.Timeouts;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.protocol.Driver;
import dev.ringroad.managed.protocol.Progress;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import dev.ringroad.settings.Problems;
import dev.ringroad.text.Failure;
import dev.ringroad.traffic.RecentTraffic;
import dev.ringroad.traffic.Source;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Takes the plan of some topics to another mapping. Not thread-safe, but for {@link #stop}. */
public final class TopicChange implements AutoCloseable {
    /** Ends {@link #execute} or {@link #carryOn} after a {@link #stop}. */
    public static final class Stopped extends RuntimeException {}

    private static final Duration PAUSE = Duration.ofMillis(100);

    private static final Duration LONGEST_OUTAGE = Duration.ofMinutes(5);

    private final ManagedTopics managed;
    private final Request request;
    private final Consumer<Progress.Going> listener;
    private final TopicPlan plan;
    private final Timeouts timeouts;
    private final KafkaWorld world;
    private volatile boolean stopping;

    /**
     * Reads the plan.
     *
     * @param listener hears what is being done and waited for, again and again
     */
    public TopicChange(ManagedTopics managed, Request request, Consumer<Progress.Going> listener) {
        this.managed = managed;
        this.request = request;
        this.listener = listener;
        this.plan = managed.planOf(request.topics());
        OpenChange open = plan.change();
        this.timeouts = request.timeouts(
                open == null ? null : open.timeouts(), managed.cluster.brokers().setting("transaction.max.timeout.ms"));
        this.world = new KafkaWorld(managed.writers, managed.log, managed.records, plan.topics(), timeouts.gate());
    }

    public Set<String> topics() {
        return plan.topics();
    }

    /** Returns the change that was open as this command began. */
    public Optional<Overview.Open> open() {
        return Optional.ofNullable(plan.change()).map(change -> Overview.open(managed, change));
    }

    /** Reads the plan again, and returns the change that is open now. */
    public Optional<Overview.Open> openNow() {
        return Optional.ofNullable(world.read().change()).map(change -> Overview.open(managed, change));
    }

    /** Makes the thread that drives the change leave it as it is, after the turn that it is in. */
    public void stop() {
        stopping = true;
    }

    /** Returns what a user must know who carries on a change that release 0.2 began. */
    public List<String> cautions() {
        return Overview.cautions(plan.change());
    }

    /** Returns what the last change, or the open one, has met. */
    public List<Flaw> flaws() {
        return plan.flaws();
    }

    /**
     * Says what the partitions that a called-off growth has added do to producers that are not managed, if it added any.
     * Kafka's own partitioner goes by the partition count, and Kafka cannot lower that again.
     */
    public Optional<String> sparePartitions() {
        int used = plan.mapping().active;
        int count = managed.cluster.topics().mostPartitions(plan.topics());
        return count <= used
                ? Optional.empty()
                : Optional.of(
                        "Kafka cannot remove partitions, so " + String.join(", ", plan.topics()) + " keeps " + count
                                + ", of which the plan uses " + used
                                + ". A producer that is not managed spreads keys over all " + count
                                + " as soon as it sees them, which moves most of its keys. 'ringroad topics status' finds such records");
    }

    /** Says that one of the topics is gone, if one is. A change goes on without it. */
    public Optional<String> deletedTopic() {
        return managed.outdated(plan, managed.cluster.topics().existing(plan.topics()));
    }

    /** Returns the mapping for a partition count, unless that is the count in use. */
    public Optional<Mapping> resized(int partitions) {
        try {
            return partitions == plan.mapping().active
                    ? Optional.empty()
                    : Optional.of(Placer.of(plan.mapping().resized(partitions)).mapping);
        } catch (IllegalArgumentException e) {
            throw new Failure(e.getMessage() + "; give fewer in --to-partitions", e);
        }
    }

    /** Returns today's mapping, for a balance. Topics that are managed together share it, so their loads add up. */
    public PartitionSpread spread() {
        return new PartitionSpread(plan.mapping());
    }

    /** Returns the records that show the load: those from a time on, or with null the last hour of them. */
    public Source records(@Nullable Instant since) {
        refuseOutdated();
        return new RecentTraffic(managed.cluster, List.copyOf(plan.topics()), since);
    }

    public Preview preview(Mapping to) {
        refuseOutdated();
        return new Checks(managed, world, plan, request)
                .run(KeyMovement.between(plan.mapping(), to), timeouts.gate(), listener);
    }

    /** Makes the change that a preview has cleared. The verdict is passed on before the change is closed. */
    public void execute(Mapping to, Preview preview, Consumer<Progress.Verdict> verdict) {
        refuse(preview.obstacles());
        // A client that may not use these ids could not call the change off either, so find that out first.
        world.open(newId());
        String id = newId();
        Driver driver = new Driver(world, timeouts, TopicChange::newId, id, Driver.Aim.FINISH, null);
        Set<String> groups =
                preview.groups().stream().map(Preview.Reader::group).collect(toSet());
        Gate.Kind kind = request.visibleGate() ? Gate.Kind.VISIBLE : Gate.Kind.SKIPPED;
        if (!driver.claim(plan, KeyMovement.between(plan.mapping(), to), groups, kind)) {
            throw new Failure(
                    "Another command has changed the plan meanwhile, so this one did nothing; see 'ringroad topics status'");
        }
        driveOrCallOff(driver, id, verdict);
    }

    /** Takes the open change over, and ends it. */
    public void carryOn(Driver.Aim aim, Consumer<Progress.Verdict> verdict) {
        Set<String> named = request.groups();
        if (named != null) {
            refuse(Checks.strangers(named, world.groups(named), plan));
        }
        String id = requireNonNull(plan.change()).id();
        driveOrCallOff(new Driver(world, timeouts, TopicChange::newId, id, aim, request.groups()), id, verdict);
    }

    @Override
    public void close() {
        world.close();
    }

    /** An error that will not pass must not hold consumers behind the gate, while the change can still be called off. */
    private void driveOrCallOff(Driver driver, String id, Consumer<Progress.Verdict> verdict) {
        boolean ended;
        try {
            ended = drive(driver, verdict);
        } catch (Failure e) {
            throw new Failure(
                    Failure.reason(e).replaceFirst("\\.$", "")
                            + (callOff(id)
                                    ? ". The change is called off, and the plan is as it was"
                                            + sparePartitions()
                                                    .map(warning -> ". " + warning)
                                                    .orElse("")
                                    : ". The change is still open: run this command again, or see 'ringroad topics status'"),
                    e);
        }
        if (!ended) {
            throw new Failure(
                    "Another command has taken this change further, or has ended it, so this one stops; see 'ringroad topics status'");
        }
    }

    private boolean callOff(String id) {
        try {
            OpenChange change = world.read().change();
            return change != null
                    && change.step() == Step.SHUTTING
                    && drive(
                            new Driver(world, timeouts, TopicChange::newId, id, Driver.Aim.CANCEL, null),
                            verdict -> {});
        } catch (Failure | World.Unavailable e) {
            return false;
        }
    }

    /** Returns false if another command has ousted this one. */
    private boolean drive(Driver driver, Consumer<Progress.Verdict> verdict) {
        long lastAnswer = world.now();
        boolean judged = false;
        while (true) {
            if (stopping && !judged) {
                throw new Stopped();
            }
            Progress progress;
            try {
                progress = driver.turn();
                lastAnswer = world.now();
            } catch (World.Unavailable e) {
                if (world.now() - lastAnswer > LONGEST_OUTAGE.toMillis()) {
                    throw new Failure(Failure.reason(e), e);
                }
                progress = new Progress.Going("Trying again", List.of("Kafka (" + e.getMessage() + ")"));
            }
            if (progress instanceof Progress.Going going) {
                if (!judged) {
                    listener.accept(going);
                }
                LockSupport.parkNanos(going.waitingFor().isEmpty() ? 0 : PAUSE.toNanos());
            } else if (progress instanceof Progress.Verdict reached) {
                judged = true;
                verdict.accept(reached);
            } else if (progress instanceof Progress.Finished) {
                managed.log.tidy();
                return true;
            } else {
                return false;
            }
        }
    }

    private static void refuse(List<String> obstacles) {
        Problems problems = new Problems();
        obstacles.forEach(problems::cluster);
        problems.throwIfAny();
    }

    private void refuseOutdated() {
        deletedTopic().ifPresent(problem -> {
            throw new Failure(problem);
        });
    }

    /** Gates' transactional ids are among these, so one prefixed ACL covers them. */
    static String newId() {
        return "ringroad-" + UUID.randomUUID();
    }
}
