package dev.ringroad.managed.engine;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.managed.answers.RollCallTopics;
import dev.ringroad.managed.compacted.SimTopic;
import dev.ringroad.managed.compacted.StateWorld;
import dev.ringroad.managed.outcome.Decision;
import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.managed.plan.ExamplePlans;
import dev.ringroad.managed.plan.Gate;
import dev.ringroad.managed.plan.HistoryRecord;
import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.Timeouts;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.managed.store.PlanTopicContents;
import dev.ringroad.managed.streams.SimStreams;
import dev.ringroad.managed.streams.StreamsWorld;
import dev.ringroad.plan.PlanText;
import dev.ringroad.plan.Plans;
import dev.ringroad.traffic.Source;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Random;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;

/** A healthy cluster with the topic "orders" of two partitions, which a test spoils in one way. It takes no change. */
final class FakeCluster implements World, Worlds, ClusterFacts {
    final Map<String, TopicFacts> topics = new TreeMap<>(Map.of("orders", new TopicFacts("id-orders", 2)));
    final SortedMap<String, Group> groups = new TreeMap<>();
    final SortedSet<String> unreadableGroups = new TreeSet<>();
    final Map<PartitionId, Long> ends = new HashMap<>();
    final List<RecentRecords.Seen> records = new ArrayList<>();
    final PlanTopicContents planTopic = new PlanTopicContents("plans");

    final FakeProducers producers = new FakeProducers(this);
    String cleanupPolicy = "delete";
    Denial transactions;
    Denial growth;
    Denial settings;
    SimTopic state = new SimTopic(new Random(1), ExamplePlans.TWO);
    final SimStreams streams = new SimStreams(new Random(1));
    final Set<String> otherInputs = new HashSet<>();
    final Set<String> readOnly = new HashSet<>();
    Operator operator = Operator.PERSON;
    boolean mayDelete = true;
    Source traffic;
    boolean inSync = true;
    boolean mayWrite = true;
    boolean mayDescribe = true;

    /** Whether records come to partition 0 faster than they can be read. */
    boolean flooded;

    /** What reading the plan throws, once a change has been decided on. */
    RuntimeException fault;

    Runnable afterLookAtGroups = () -> {};
    long now;

    /** Appends a header, and plans. */
    FakeCluster withPlans(String... plans) {
        planTopic.accept(Plans.HEADER, PlanText.of("L").bytes(), 0);
        Stream.of(plans).forEach(plan -> planTopic.accept(plan, plan.getBytes(UTF_8), 0));
        return this;
    }

    /** Has a group begin to read "orders" just after the first look at the groups. */
    FakeCluster withLateGroup(String name, Client client) {
        Group group = new Group(Map.of(), Set.of(new PartitionId("orders", 0)), false, false, true, client);
        afterLookAtGroups = () -> groups.put(name, group);
        return this;
    }

    /** Adds records of so many keys to "orders". */
    void write(int keys, ToIntFunction<byte[]> partitioner) {
        for (int i = 0; i < keys; i++) {
            byte[] key = ("key-" + i).getBytes(UTF_8);
            PartitionId partition = new PartitionId("orders", partitioner.applyAsInt(key));
            records.add(new RecentRecords.Seen(partition, ends.merge(partition, 1L, Long::sum) - 1, key, 1_000, 1_000));
        }
    }

    TopicChange change(Goal goal, ChangeOptions options) {
        return new TopicChange(this, this, planTopic, Set.of("orders"), goal, options);
    }

    @Override
    public Operator operator() {
        return operator;
    }

    @Override
    public World ofChange(Set<String> names, Timeouts timeouts) {
        return this;
    }

    @Override
    public StateWorld ofCompactedTopics(World world) {
        return state;
    }

    @Override
    public StreamsWorld ofStreams(World world) {
        return streams;
    }

    @Override
    public GroupTopics topicsOfGroup(String group, Set<String> names) {
        return new GroupTopics(otherInputs, Set.of());
    }

    /** Advances a change until it is decided, and leaves the pauses that it asks for. */
    Decision decide(TopicChange change) {
        for (int turns = 0; turns < 10_000; turns++) {
            producers.write();
            Progress progress = change.advance();
            if (progress instanceof Progress.Decided decided) {
                return decided.decision();
            }
            now += progress instanceof Progress.Working working
                    ? working.pause().toMillis()
                    : 0;
        }
        throw new AssertionError("It does not decide");
    }

    @Override
    public TopicFacts topic(String name) {
        return topics.get(name);
    }

    @Override
    public Map<String, TopicFacts> topics(Set<String> names) {
        return names.stream().filter(topics::containsKey).collect(toMap(name -> name, topics::get));
    }

    @Override
    public Map<String, TopicFacts> visibleTopics(Set<String> names) {
        return topics(names);
    }

    @Override
    public Set<String> allTopicNames() {
        return topics.keySet();
    }

    @Override
    public Optional<String> cleanupPolicy(String topic) {
        return Optional.ofNullable(topic.endsWith("-changelog") ? "compact" : cleanupPolicy);
    }

    @Override
    public Map<PartitionId, Long> starts(Collection<PartitionId> partitions) {
        return partitions.stream().collect(toMap(partition -> partition, partition -> 0L));
    }

    @Override
    public Map<PartitionId, Long> ends(Collection<PartitionId> partitions) {
        return partitions.stream()
                .filter(partition ->
                        partition.index() < topics.get(partition.topic()).partitions())
                .collect(toMap(
                        partition -> partition,
                        partition -> ends.getOrDefault(partition, 0L) + (flooded && partition.index() == 0 ? now : 0)));
    }

    @Override
    public Map<PartitionId, Long> ends(List<PartitionId> partitions, boolean committed) {
        return ends(partitions);
    }

    @Override
    public RecentRecords recentRecords(List<PartitionId> partitions, Duration time) {
        return new RecentRecords(records.stream()
                .filter(record -> partitions.contains(record.partition()))
                .toList());
    }

    @Override
    public Source traffic(Set<String> names, Instant since) {
        return traffic;
    }

    @Override
    public GroupSurvey groups(Set<String> names, Set<String> named) {
        GroupSurvey survey =
                new GroupSurvey(Set.copyOf(groups.keySet()), new TreeMap<>(groups), new TreeSet<>(unreadableGroups));
        afterLookAtGroups.run();
        return survey;
    }

    @Override
    public Map<String, Group> groups(Set<String> names) {
        return names.stream().filter(groups::containsKey).collect(toMap(name -> name, groups::get));
    }

    @Override
    public boolean runsStreams(String group) {
        return groups.get(group).client() == Client.STREAMS;
    }

    @Override
    public boolean showsAllGroups() {
        return true;
    }

    @Override
    public OptionalLong longestTransactionMs() {
        return OptionalLong.of(900_000);
    }

    @Override
    public Optional<Duration> timeLeft(String transactionalId) {
        return Optional.of(Duration.ofMinutes(1));
    }

    @Override
    public Optional<Denial> tryTransactions(String transactionalId) {
        return Optional.ofNullable(transactions);
    }

    @Override
    public Optional<Denial> tryGrowth(String topic, int partitions) {
        return Optional.ofNullable(growth);
    }

    @Override
    public Optional<Denial> trySettings(String topic, Map<String, String> wanted) {
        return Optional.ofNullable(settings);
    }

    @Override
    public boolean mayDeleteRecords(String topic) {
        return mayDelete;
    }

    @Override
    public boolean mayWrite(String topic) {
        return mayWrite && !readOnly.contains(topic);
    }

    @Override
    public boolean mayDescribe(String topic) {
        return mayDescribe;
    }

    @Override
    public long now() {
        return now;
    }

    @Override
    public long epochMillis() {
        return now;
    }

    @Override
    public RollCallTopics rollCallTopics() {
        return producers;
    }

    @Override
    public TopicPlan read() {
        if (fault != null) {
            throw fault;
        }
        return planTopic.planOf(Set.of("orders"));
    }

    /** Another command has always written first. */
    @Override
    public boolean write(TopicPlan next) {
        return false;
    }

    @Override
    public Map<PartitionId, Long> used(Map<PartitionId, Long> before) {
        return starts(before.keySet().stream()
                .filter(partition -> before.get(partition) > 0)
                .toList());
    }

    @Override
    public Health health(KeyMovement movement, Gate gate) {
        return new Health(true, inSync, 0, 0, -1, List.of());
    }

    @Override
    public Map<PartitionId, Long> scan(
            Map<PartitionId, Long> from, Map<PartitionId, Long> to, long millis, Consumer<Keyed> each) {
        producers.arrived.stream()
                .filter(record -> record.offset() >= from.getOrDefault(record.partition(), 0L)
                        && record.offset() < to.getOrDefault(record.partition(), 0L))
                .forEach(each);
        return flooded ? from : to;
    }

    @Override
    public boolean isEmpty(PartitionId partition, long from, long to) {
        return from >= to;
    }

    @Override
    public void openGate(String id) {
        assertThat(id).as("a gate of a plan").isNotEqualTo("g");
    }

    @Override
    public void append(HistoryRecord record) {
        throw new AssertionError("append");
    }

    @Override
    public Map<PartitionId, Long> shutGate(
            String id,
            int partitions,
            List<PartitionId> receivers,
            Set<String> grownAlong,
            BooleanSupplier stillDriving) {
        throw new AssertionError("shut");
    }

    @Override
    public void giveOffsets(String gateId, Map<String, Map<PartitionId, Long>> offsets, BooleanSupplier stillDriving) {
        throw new AssertionError("giveOffsets");
    }

    @Override
    public Map<String, Group> readers() {
        return groups;
    }

    @Override
    public void tidy(TopicPlan plan) {
        throw new AssertionError("tidy");
    }

    @Override
    public void close() {}
}
