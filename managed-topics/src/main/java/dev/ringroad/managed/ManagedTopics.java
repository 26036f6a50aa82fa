package dev.ringroad.managed;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.managed.engine.Adoption;
import dev.ringroad.managed.engine.ChangeOptions;
import dev.ringroad.managed.engine.ClusterFacts;
import dev.ringroad.managed.engine.Goal;
import dev.ringroad.managed.engine.Operator;
import dev.ringroad.managed.engine.ProducerCheck;
import dev.ringroad.managed.engine.Restoration;
import dev.ringroad.managed.engine.TopicChange;
import dev.ringroad.managed.engine.TopicHistory;
import dev.ringroad.managed.engine.TopicsStatus;
import dev.ringroad.managed.engine.Ungrouping;
import dev.ringroad.managed.engine.Unmanaging;
import dev.ringroad.managed.engine.Worlds;
import dev.ringroad.managed.kafka.KafkaFacts;
import dev.ringroad.managed.kafka.KafkaRollCallTopics;
import dev.ringroad.managed.kafka.KafkaWorld;
import dev.ringroad.managed.kafka.KafkaWorlds;
import dev.ringroad.managed.kafka.PlanLog;
import dev.ringroad.managed.kafka.UserRecords;
import dev.ringroad.managed.kafka.Writers;
import dev.ringroad.managed.outcome.ChangeStatus;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.store.PlanExport;
import dev.ringroad.managed.store.PlanTopicContents;
import dev.ringroad.mapping.Mapping;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import org.jspecify.annotations.Nullable;

/**
 * The engine of managed topics, on one cluster. Whatever it will not do, it refuses with a {@link RefusedException}. Not
 * thread-safe.
 */
public final class ManagedTopics implements AutoCloseable {
    private final Writers writers;
    private final PlanLog log;
    private final UserRecords records;
    private final ClusterFacts facts;

    /** Opens clients beside the given connection, which stays the caller's to close. */
    public ManagedTopics(Cluster cluster, Map<String, String> settings, String planTopic) {
        this.writers = new Writers(cluster, settings);
        this.log = new PlanLog(writers, planTopic);
        this.records = new UserRecords(cluster);
        this.facts = new KafkaFacts(cluster, records);
    }

    /** Returns where a topic's keys go now, if it has a plan. */
    public Optional<Mapping> mapping(String topic) {
        return log.sync().mapping(topic);
    }

    /** Finds the plan that would manage some topics together. {@link Adoption} describes the arguments. */
    public Adoption adopt(Set<String> topics, Map<String, String> settings, @Nullable Instant since) {
        return new Adoption(facts, log.sync(), topics, settings, since);
    }

    public void store(Adoption adoption) {
        TopicPlan plan = adoption.plan();
        log.create();
        requireInForce(plan, log.write(plan));
        prepareForRollCalls();
    }

    /** Returns the plan of each managed topic, leaving out those that cannot be read. */
    public SortedMap<String, TopicPlan> plans() {
        return log.sync().readablePlans();
    }

    /** Returns another engine on the same connection, for another thread. This may be called from any. */
    public ManagedTopics another() {
        return new ManagedTopics(writers.cluster(), writers.settings(), log.name());
    }

    public Cluster cluster() {
        return writers.cluster();
    }

    /** Returns the name of the plan topic. */
    public String planTopic() {
        return log.name();
    }

    /** Looks at the last few records of one plan. */
    public TopicsStatus.PlanStatus glanceAt(TopicPlan plan) {
        return TopicsStatus.glanceAt(facts, plan);
    }

    /** Returns the change of a plan that is open. */
    public Optional<ChangeStatus> openChange(TopicPlan plan) {
        return TopicsStatus.openChange(facts, plan);
    }

    public Ungrouping ungroup(String topic) {
        return Ungrouping.of(facts, log.sync(), topic);
    }

    public void store(Ungrouping ungrouping) {
        requireInForce(ungrouping.plan(), log.write(ungrouping.plan()));
    }

    public Unmanaging unmanage(String topic) {
        return Unmanaging.of(facts, log.sync(), topic);
    }

    public void store(Unmanaging unmanaging, boolean mayMoveKeys) {
        RefusedException.throwIfAny(unmanaging.refusals(mayMoveKeys));
        requireInForce(unmanaging.plan(), log.writeLast(unmanaging.plan()));
    }

    public PlanExport export() {
        return PlanExport.of(log.sync());
    }

    /** Finds the plans that would put a backup in force. {@link Restoration} describes the arguments. */
    public Restoration restore(PlanExport export, String prefix) {
        return new Restoration(facts, log.sync(), export, prefix);
    }

    public void store(Restoration restoration) {
        if (log.sync().hasHeader()) {
            restoration.history().forEach(log::append);
            restoration.plans().forEach(plan -> requireInForce(plan, log.write(plan)));
        } else {
            log.create(restoration.plans(), restoration.history());
        }
        prepareForRollCalls();
    }

    /** Prepares to take some topics to a goal, with any that are managed along with them. Nothing happens until it is advanced. */
    public TopicChange change(Set<String> topics, Goal goal, ChangeOptions options) {
        return change(topics, goal, options, Operator.PERSON);
    }

    public TopicChange change(Set<String> topics, Goal goal, ChangeOptions options, Operator operator) {
        PlanTopicContents planTopic = log.sync();
        Worlds worlds =
                new KafkaWorlds(writers, log, records, planTopic.planOf(topics).topics(), operator);
        return new TopicChange(worlds, facts, planTopic, topics, goal, options);
    }

    /** Prepares a roll call of the producers of some topics, and of any that are managed along with them. */
    public ProducerCheck producers(Set<String> topics, Duration span) {
        TopicPlan plan = log.sync().planOf(topics);
        return new ProducerCheck(() -> new KafkaWorld(writers, log, records, plan.topics(), 0), facts, plan, span);
    }

    /** Looks at the named topics, or at all if none is named. Only records from a time on count, if one is given. */
    public TopicsStatus status(Set<String> topics, @Nullable Instant since) {
        return TopicsStatus.of(facts, log.sync(), topics, since);
    }

    public TopicHistory history(String topic) {
        return TopicHistory.of(facts, log.sync(), topic);
    }

    /** Says how the plan topic, which must exist, could lose plans. */
    public List<Warning> planTopicWarnings() {
        return log.warnings();
    }

    @Override
    public void close() {
        records.close();
        log.close();
    }

    private static void requireInForce(TopicPlan plan, boolean cameIntoForce) {
        if (!cameIntoForce) {
            throw new RefusedException(new Refusal.PlanChangedMeanwhile(plan.topics()));
        }
    }

    /** If this client may not make the topic of answers, the first roll call says so. */
    private void prepareForRollCalls() {
        try (KafkaRollCallTopics rollCallTopics = new KafkaRollCallTopics(writers.cluster(), log)) {
            var unused = rollCallTopics.prepare();
        }
    }
}
