package dev.ringroad.cli.watch;

import dev.ringroad.balance.Limits;
import dev.ringroad.balance.Measure;
import dev.ringroad.cli.fleet.Entry;
import dev.ringroad.managed.engine.ChangeOptions;
import dev.ringroad.managed.engine.Goal;
import dev.ringroad.managed.engine.Operator;
import dev.ringroad.managed.engine.TopicsStatus;
import dev.ringroad.managed.outcome.ChangeStatus;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.sizing.Advice;
import dev.ringroad.managed.sizing.Load;
import dev.ringroad.managed.sizing.Policy;
import dev.ringroad.managed.sizing.RecentLoads;
import dev.ringroad.managed.sizing.Sizing;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What the watcher knows of one plan, and what it means to do about it. Not thread-safe. */
final class WatchedPlan {
    private static final Logger LOG = LoggerFactory.getLogger(Watcher.class);
    private static final Duration AFTER_A_FAILURE = Duration.ofMinutes(1);
    private static final Duration AFTER_A_NEEDLESS_BALANCE = Duration.ofHours(1);

    /** A change to make. */
    record Intent(Advice.Action action, Goal goal, ChangeOptions options, String description) {}

    final Measurements measured = new Measurements();

    /** How many changes have come to each end. */
    final Map<List<String>, Long> changes = new HashMap<>();

    private final RecentLoads loads = new RecentLoads();
    private TopicPlan plan;
    private @Nullable Entry entry;
    private @Nullable ChangeStatus change;
    private @Nullable Load load;
    private @Nullable CompletableFuture<Changes.Result> running;
    private Advice.Action action = Advice.Action.NOTHING;

    /** The refusals or flaws that have stopped it, until the file or the plan is changed. */
    private List<?> stoppedBy = List.of();

    private Instant nextTry = Instant.MIN;
    private Instant nextBalance = Instant.MIN;
    private Object lastNote = "";
    private String lastProblem = "";
    private TopicsStatus.@Nullable PlanStatus status;
    private long checkedAt;
    private boolean hasNewRecords = true;
    private @Nullable Long unclaimed;

    WatchedPlan(TopicPlan plan) {
        this.plan = plan;
    }

    void follow(TopicPlan newest) {
        if (!newest.members().equals(plan.members())) {
            loads.clear();
            hasNewRecords = true;
            boolean personHasActed =
                    !Operator.WATCHER.mayDrive(newest) || !newest.mapping().equals(plan.mapping());
            stoppedBy = personHasActed ? List.of() : stoppedBy;
        }
        plan = newest;
    }

    /** A file that has been written again is a person's word to try once more. */
    void use(@Nullable Entry given, boolean reloaded) {
        if (given == null || entry == null || !given.policy().equals(entry.policy())) {
            loads.clear();
        }
        entry = given;
        if (reloaded) {
            stoppedBy = List.of();
            nextBalance = Instant.MIN;
        }
    }

    /** Takes the records a second of each partition in use. */
    void add(long from, long to, double[] rates) {
        load = Load.of(from, to, rates, measured.members);
        hasNewRecords |= load.total() > 0;
        if (entry != null && plan.isSettled() && running == null) {
            double weight = entry.policy().measure() == Measure.BYTES ? measured.bytesPerRecord : 1;
            loads.add(
                    Load.of(
                            from,
                            to,
                            Arrays.stream(rates).map(rate -> rate * weight).toArray(),
                            measured.members),
                    entry.policy());
        }
    }

    /** Is called for a round in which its rates could not be measured. */
    void forgetLoad() {
        load = null;
        loads.clear();
    }

    /** Takes in the result of its change, if that has ended. */
    void settle() {
        Changes.Result result = running == null ? null : running.getNow(null);
        if (result == null) {
            return;
        }
        running = null;
        loads.clear();
        lastNote = "";
        unclaimed = result.unclaimed() != null ? result.unclaimed() : unclaimed;
        stoppedBy = result.findings();
        changes.merge(List.of(action.toString(), result.end().name().toLowerCase(Locale.ROOT)), 1L, Long::sum);
        // The plan that this round has read may be from before the change ended.
        nextTry = Instant.now().plus(result.end() == Changes.End.FAILED ? AFTER_A_FAILURE : Duration.ofSeconds(1));
        if (result.end() == Changes.End.NEEDLESS && action == Advice.Action.BALANCE) {
            nextBalance = Instant.now().plus(AFTER_A_NEEDLESS_BALANCE);
        }
        if (stoppedBy.isEmpty()) {
            LOG.info("{}: {}", name(), result.words());
        } else {
            LOG.warn(
                    "{}: {}. It is left alone until the file is written again, or a command changes it",
                    name(),
                    result.words());
        }
    }

    Optional<Intent> intent() {
        if (entry == null
                || running != null
                || !stoppedBy.isEmpty()
                || Instant.now().isBefore(nextTry)) {
            return Optional.empty();
        }
        if (measured.lacksLeader) {
            return nothing("one of its partitions has no leader");
        }
        if (!plan.isSettled()) {
            return Operator.WATCHER.mayDrive(plan)
                    ? Optional.of(carryingOn(entry))
                    : nothing("a command is changing it");
        }
        if (!plan.flaws().isEmpty()) {
            return nothing("its last change had a flaw, so the next must be a person's");
        }
        Policy policy = entry.policy();
        if (policy.measure() == Measure.BYTES && measured.bytesPerRecord == 0) {
            loads.clear();
        }
        Advice advice = Sizing.advise(
                policy, plan.mapping().active, loads.all(), Instant.now().isAfter(nextBalance));
        return switch (advice.action()) {
            case NOTHING ->
                nothing(
                        policy.measure() == Measure.BYTES && measured.isCompacted
                                ? "its bytes cannot be measured, as it is compacted. Give it records-per-second"
                                : advice.reason());
            case BALANCE ->
                Optional.of(new Intent(
                        advice.action(),
                        new Goal.Balanced(policy.measure(), Limits.USUAL),
                        entry.options().from(Instant.now().minus(policy.growAfter())),
                        "balance, since " + advice.reason()));
            case GROW, SHRINK ->
                Optional.of(new Intent(
                        advice.action(),
                        new Goal.Partitions(advice.partitions()),
                        entry.options(),
                        advice.action() + " from " + plan.mapping().active + " to " + advice.partitions() + ", since "
                                + advice.reason()));
        };
    }

    void began(Intent intent, CompletableFuture<Changes.Result> result) {
        action = intent.action();
        running = result;
    }

    /** Logs a decision, unless the last was of the same kind. */
    void note(Object kind, String words) {
        if (!kind.equals(lastNote)) {
            LOG.info("{}: {}", name(), words);
        }
        lastNote = kind;
    }

    void show(@Nullable ChangeStatus open) {
        change = open;
    }

    void cannotLook(String problem) {
        if (!problem.equals(lastProblem)) {
            LOG.warn("{}: cannot be checked: {}", name(), problem);
        }
        lastProblem = problem;
    }

    /** A check that fails also gives the other plans their turn. */
    void beginCheck() {
        checkedAt = System.currentTimeMillis();
    }

    void checked(TopicsStatus.PlanStatus found) {
        status = found;
        lastProblem = "";
        hasNewRecords = false;
    }

    boolean hasUncheckedRecords() {
        return hasNewRecords && !measured.lacksLeader;
    }

    long checkedAt() {
        return checkedAt;
    }

    String name() {
        return String.join(",", plan.inputs());
    }

    TopicPlan plan() {
        return plan;
    }

    Optional<Policy> policy() {
        return Optional.ofNullable(entry).map(Entry::policy);
    }

    Optional<ChangeStatus> change() {
        return Optional.ofNullable(change);
    }

    /** Returns the latest, in records. */
    Optional<Load> load() {
        return Optional.ofNullable(load);
    }

    Optional<TopicsStatus.PlanStatus> status() {
        return Optional.ofNullable(status);
    }

    Optional<Long> unclaimed() {
        return Optional.ofNullable(unclaimed);
    }

    /** Returns the refusals and flaws that stand. */
    List<Object> findings() {
        return Stream.of(stoppedBy, plan.flaws(), status == null ? List.of() : status.refusals())
                .<Object>flatMap(List::stream)
                .toList();
    }

    private Intent carryingOn(Entry given) {
        OpenChange open = plan.change();
        boolean isBalance = open != null && open.movement().isBalance();
        int to = open != null ? open.to().active : plan.mapping().active;
        Advice.Action kind = isBalance
                ? Advice.Action.BALANCE
                : open != null && to < open.from().active ? Advice.Action.SHRINK : Advice.Action.GROW;
        return new Intent(
                kind,
                isBalance ? new Goal.Balanced(given.policy().measure(), Limits.USUAL) : new Goal.Partitions(to),
                given.options(),
                "carry on the change that a watcher has left open");
    }

    private Optional<Intent> nothing(String reason) {
        note(reason, "no change, since " + reason);
        return Optional.empty();
    }
}
