package dev.ringroad.managed.engine;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toCollection;

import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.StoresToMove;
import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.Store;
import dev.ringroad.managed.plan.StreamsMove;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.state.HeldSettings;
import dev.ringroad.managed.streams.StoreSurvey;
import dev.ringroad.mapping.Mapping;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Looks at what a move of Streams state would do, once {@link ApplicationChecks} has let it. That takes reading the changelogs whole.
 * It changes nothing, but for what a roll call writes.
 */
final class StreamsChecks implements AutoCloseable {
    /** Streams keeps a changelog for this much longer than its store needs. */
    private static final long EXTRA_RETENTION_MS = Duration.ofDays(1).toMillis();

    /** For the estimate of the pause. docs/performance.md has the measurement. */
    private static final long FIXED_PAUSE_SECONDS = 7;

    private static final long ENTRIES_PER_SECOND = 100_000;
    private static final long BYTES_PER_SECOND = 20 << 20;

    final List<Refusal> refusals = new ArrayList<>();
    final Set<Warning> warnings = new LinkedHashSet<>();

    private final ChangeContext context;
    private final StateChoice choice;
    private final KeyMovement movement;
    private final List<StreamsApplication> applications;
    private final Deque<Map.Entry<StreamsApplication, String>> unread = new ArrayDeque<>();

    /** The repartition topics that get their first plan, with their applications. */
    private final Map<String, String> unplanned = new TreeMap<>();

    private final List<Store> stores = new ArrayList<>();
    private final List<StoresToMove.Changelog> rows = new ArrayList<>();
    private @Nullable RepartitionRollCall rollCall;
    private boolean rollCallIsOver;
    private @Nullable StoreSurvey survey;
    private long indexedKeys;
    private long rewrittenEntries;

    StreamsChecks(ChangeContext context, KeyMovement movement) {
        this.context = context;
        this.choice = context.options().state();
        this.movement = movement;
        this.applications = context.applications().stream()
                .filter(application -> !application.dependentTopics(choice).isEmpty())
                .toList();
        for (StreamsApplication application : applications) {
            application.dependentChangelogs(choice).forEach(topic -> unread.add(Map.entry(application, topic)));
            application.dependentRepartitions(choice).stream()
                    .filter(topic -> !context.repartitions().hasPlan(topic))
                    .filter(topic -> !context.repartitions().stays(topic) || movement.to().active > application.width())
                    .forEach(topic -> unplanned.put(topic, application.id()));
        }
    }

    /** Is called until it returns nothing. */
    Optional<Wait> advance() {
        if (!unplanned.isEmpty() && !rollCallIsOver) {
            rollCall = rollCall != null ? rollCall : new RepartitionRollCall(context, unplanned);
            Optional<List<Refusal>> found = rollCall.advance();
            if (found.isEmpty()) {
                return Optional.of(new Wait.RollCall());
            }
            refusals.addAll(found.get());
            rollCallIsOver = true;
            close();
        }
        while (!unread.isEmpty()) {
            Optional<Wait> reading =
                    survey(unread.element().getKey(), unread.element().getValue());
            if (reading.isPresent()) {
                return reading;
            }
            unread.remove();
        }
        return Optional.empty();
    }

    /** Returns null if there is no state to move, or it cannot be. */
    @Nullable
    StoresToMove toMove() {
        if (applications.isEmpty() || !unread.isEmpty() || !refusals.isEmpty()) {
            return null;
        }
        long entries = rows.stream().mapToLong(StoresToMove.Changelog::entries).sum();
        long bytes = rows.stream().mapToLong(StoresToMove.Changelog::bytes).sum();
        return new StoresToMove(
                ids(),
                rows,
                FIXED_PAUSE_SECONDS + (entries + rewrittenEntries) / ENTRIES_PER_SECOND + bytes / BYTES_PER_SECOND);
    }

    /** Returns what the plan must store before anything is changed, or null if there is no state to move. */
    @Nullable
    StreamsMove newMove() {
        SortedSet<String> grownAlong = applications.stream()
                .flatMap(application -> application.dependentTopics(choice).stream())
                .filter(topic -> !context.topics().contains(topic))
                .collect(toCollection(TreeSet::new));
        return applications.isEmpty()
                ? null
                : StreamsMove.first(context.newId(), new StreamsMove.Scope(movement.from(), ids(), stores, grownAlong));
    }

    /** Returns the plans that must be in force before any topic grows. */
    List<TopicPlan> pins() {
        return unplanned.keySet().stream()
                .filter(context.repartitions()::stays)
                .map(topic -> context.repartitions().pin(topic, context.facts()))
                .toList();
    }

    @Override
    public void close() {
        if (rollCall != null) {
            rollCall.close();
        }
    }

    private Optional<Wait> survey(StreamsApplication application, String topic) {
        if (choice.declares(topic, Declaration.Fact.KEYED_BY_TASK)) {
            rows.add(new StoresToMove.Changelog(application.id(), topic, "stays", 0, 0, 0));
            return Optional.empty();
        }
        List<Mapping> staying = application.dependentRepartitions(choice).stream()
                .filter(context.repartitions()::stays)
                .map(repartition ->
                        requireNonNull(context.repartitions().placements().get(repartition)))
                .toList();
        survey = survey != null ? survey : new StoreSurvey(context.streamsWorld(), storeOf(topic), movement, staying);
        Optional<Wait> reading = survey.advance();
        if (reading.isEmpty()) {
            boolean vouchedFor = choice.declares(topic, Declaration.Fact.KEYED_BY_INPUT);
            judge(application.id(), storeOf(topic), survey.finding(vouchedFor), staying.isEmpty() || vouchedFor);
            survey = null;
        }
        return reading;
    }

    private void judge(String group, Store store, StoreSurvey.Finding finding, boolean canOnlyFollowInput) {
        String topic = store.changelog();
        StoreSurvey.Verdict verdict = finding.verdict();
        if (topic.endsWith("-Buffer-changelog") && verdict != StoreSurvey.Verdict.STAYS) {
            refusals.add(new Refusal.JoinWithGrace(group, topic));
        } else if (verdict == StoreSurvey.Verdict.FITS_NOTHING) {
            refusals.add(new Refusal.StoreFitsNoLayout(group, topic));
        } else if (verdict == StoreSurvey.Verdict.UNCERTAIN
                || (verdict == StoreSurvey.Verdict.EMPTY && !canOnlyFollowInput)) {
            refusals.add(new Refusal.StoreLayoutUncertain(group, topic));
        } else if (verdict == StoreSurvey.Verdict.STAYS) {
            rows.add(new StoresToMove.Changelog(group, topic, "stays", finding.entries(), 0, 0));
        } else {
            Store found = finding.layout() == null ? store : store.with(finding.layout());
            String layout = found.isVersioned() ? "versioned" : Objects.toString(found.layout(), "empty");
            stores.add(found);
            rows.add(new StoresToMove.Changelog(
                    group, topic, layout, finding.entries(), finding.movingEntries(), finding.movingBytes()));
            checkLimits(group, found, finding);
        }
    }

    private void checkLimits(String group, Store store, StoreSurvey.Finding finding) {
        String topic = store.changelog();
        long rewritten =
                store.isVersioned() ? finding.entries() : store.mayNeedRewriting() ? inUsedReceivers(finding) : 0;
        rewrittenEntries += rewritten;
        // Entries that are rewritten are indexed too, and those of a versioned store twice.
        indexedKeys += finding.indexedKeys() + 2 * rewritten;
        if (indexedKeys > context.streamsWorld().mostKeys()) {
            refusals.add(new Refusal.TooManyKeys(topic, context.streamsWorld().mostKeys()));
        }
        if (store.mayNeedRewriting()
                && (!context.facts().mayDeleteRecords(topic)
                        || context.facts()
                                .trySettings(topic, HeldSettings.FOR_TRIMMING)
                                .isPresent())) {
            refusals.add(new Refusal.MayNotMoveStore(group, topic));
        }
        if (store.isVersioned() && !choice.declares(topic, Declaration.Fact.RESTORES_WHOLE)) {
            refusals.add(new Refusal.VersionedStoreAtRisk(group, topic));
        }
        if (store.goesByTime()) {
            warnings.add(new Warning.WindowsMayClose(group));
        }
        // A versioned store is declared to start with no local state, so its trim puts no task out of range.
        if (store.mayNeedRewriting() && !store.isVersioned()) {
            warnings.add(new Warning.RebuiltTaskMayStall(group));
        }
    }

    private long inUsedReceivers(StoreSurvey.Finding finding) {
        return finding.entries()
                * movement.receivers().headSet(movement.from().active).size()
                / movement.from().active;
    }

    /**
     * Streams marks a versioned store's changelog only by its compaction lag. If that is not as Streams sets it, or only
     * a declaration shows the store to be versioned, all history is kept.
     */
    private Store storeOf(String topic) {
        long lag = ownSetting(topic, "min.compaction.lag.ms");
        if (lag <= 0 || context.facts().cleanupPolicy(topic).orElse("").contains("delete")) {
            return new Store(
                    topic, null, choice.declares(topic, Declaration.Fact.RESTORES_WHOLE) ? Long.MAX_VALUE : null);
        }
        return new Store(topic, null, lag >= EXTRA_RETENTION_MS ? lag - EXTRA_RETENTION_MS : Long.MAX_VALUE);
    }

    private long ownSetting(String topic, String name) {
        return Long.parseLong(context.streamsWorld().settingsOnTopic(topic).getOrDefault(name, "-1"));
    }

    private SortedSet<String> ids() {
        return applications.stream().map(StreamsApplication::id).collect(toCollection(TreeSet::new));
    }
}
