package dev.ringroad.managed.engine;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ringroad.managed.engine.ClusterFacts.Denial;
import dev.ringroad.managed.engine.ClusterFacts.TopicFacts;
import dev.ringroad.managed.outcome.Basis;
import dev.ringroad.managed.outcome.ChangeStatus;
import dev.ringroad.managed.outcome.FoundPlacement;
import dev.ringroad.managed.outcome.Misplaced;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.outcome.WrongSetting;
import dev.ringroad.managed.plan.ExamplePlans;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.managed.store.PlanTopicSettings;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import dev.ringroad.mapping.Rule;
import dev.ringroad.plan.Plans;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.ring.Ring;
import dev.ringroad.traffic.diagnosis.Diagnosis;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Each refusal, from the one thing that causes it. */
class RefusalTest {
    private static final Set<String> ORDERS = Set.of("orders");
    private static final PartitionId FIRST = new PartitionId("orders", 0);
    private static final Goal GROW = new Goal.Partitions(3);
    private static final Denial UNAUTHORIZED = new Denial(true, false, "");
    private static final String PAYMENTS = ExamplePlans.settled().replace("orders", "payments");
    private static final Map<String, String> FIT = Map.of("cleanup.policy", "compact");
    private static final Map<String, String> UNFIT = Map.of("cleanup.policy", "delete");
    private static final List<WrongSetting> DELETES = List.of(new WrongSetting("cleanup.policy", "delete", "compact"));

    /** Something that spoils a healthy cluster, and then asks for what is refused. */
    record Case(Refusal refusal, Consumer<FakeCluster> cause) {
        @Override
        public String toString() {
            return refusal.code();
        }
    }

    static Stream<Case> cases() {
        return Stream.of(
                        ofThePlanTopic(),
                        ofThePlan(),
                        ofManaging(),
                        ofTheTopics(),
                        ofTheGroups(),
                        ofTheProducers(),
                        StateRefusalCases.all(),
                        StreamsRefusalCases.all(),
                        FleetRefusalCases.all())
                .flatMap(cases -> cases);
    }

    @ParameterizedTest
    @MethodSource("cases")
    void itHasItsCause(Case refused) {
        assertThatThrownBy(() -> refused.cause().accept(new FakeCluster()))
                .isInstanceOfSatisfying(
                        RefusedException.class, e -> assertThat(e.refusals()).containsExactly(refused.refusal()));
    }

    @Test
    void everyRefusalHasACase() {
        Set<Class<?>> all = Stream.of(Refusal.class.getDeclaredClasses())
                .filter(type -> type.isRecord() && Refusal.class.isAssignableFrom(type))
                .collect(toSet());
        assertThat(cases().<Class<?>>map(refused -> refused.refusal().getClass())
                        .collect(toSet()))
                .isEqualTo(all);
    }

    private static Stream<Case> ofThePlanTopic() {
        return Stream.of(
                new Case(
                        new Refusal.NoPlanTopic("plans"),
                        cluster -> TopicsStatus.of(cluster, cluster.planTopic, Set.of(), null)),
                new Case(
                        new Refusal.PlanTopicReplaced("plans"),
                        cluster -> List.of("a", "a", "b").forEach(cluster.planTopic::seeTopicId)),
                new Case(new Refusal.PlanTopicHasNoHeader("plans"), cluster -> cluster.planTopic.requireHeader()),
                new Case(new Refusal.PlanTopicTooNew("plans", 2), cluster -> {
                    cluster.planTopic.accept(Plans.HEADER, "ringroad 2\n".getBytes(UTF_8), 0);
                    cluster.planTopic.requireHeader();
                }),
                new Case(
                        new Refusal.PlanTopicSettingsHidden("plans"),
                        cluster -> PlanTopicSettings.requireMadeForPlans("plans", Map.of(), Map::of)),
                new Case(
                        new Refusal.PlanTopicOnDefaults("plans"),
                        cluster -> PlanTopicSettings.requireMadeForPlans("plans", FIT, Map::of)),
                new Case(
                        new Refusal.PlanTopicUnfit("plans", DELETES),
                        cluster -> PlanTopicSettings.requireMadeForPlans("plans", UNFIT, () -> UNFIT)),
                new Case(
                        new Refusal.PlanTopicCreatedUnfit("plans", DELETES),
                        cluster -> PlanTopicSettings.requireApplied("plans", UNFIT)));
    }

    private static Stream<Case> ofThePlan() {
        ChangeStatus switched = new ChangeStatus(2, 3, false, "switched", Set.of("billing"), Set.of(2), 60_000L);
        return Stream.of(
                new Case(new Refusal.NothingIsManaged("orders", "plans"), cluster -> execute(cluster, GROW)),
                new Case(
                        new Refusal.NotManaged("orders", "plans"),
                        cluster -> execute(cluster.withPlans(PAYMENTS), GROW)),
                new Case(
                        new Refusal.NotManagedTogether(Set.of("orders", "payments")),
                        cluster -> cluster.withPlans(ExamplePlans.settled(), PAYMENTS)
                                .planTopic
                                .planOf(Set.of("orders", "payments"))),
                new Case(
                        new Refusal.PlanUnreadable("orders", "plans", "one of its lines is cut short"),
                        cluster -> execute(cluster.withPlans(ExamplePlans.settled() + "change c"), GROW)),
                new Case(
                        new Refusal.NeedsNewerRelease(ORDERS, List.of("copying")),
                        cluster -> execute(cluster.withPlans(ExamplePlans.at("copying")), new Goal.Released())),
                new Case(
                        new Refusal.NeedsNewerRelease(ORDERS, List.of("mirror")),
                        cluster -> execute(cluster.withPlans(ExamplePlans.settled() + "needs mirror"), GROW)),
                new Case(
                        new Refusal.NeedsNewerRelease(ORDERS, List.of("mirror")),
                        cluster -> join(cluster.withPlans(ExamplePlans.settled() + "needs mirror"), 2)),
                growing(
                        new Refusal.TopicDeleted("orders"),
                        cluster -> cluster.topics.put("orders", new TopicFacts("another", 2))),
                growing(new Refusal.PlanChangedMeanwhile(ORDERS), cluster -> {}),
                new Case(
                        new Refusal.AnotherChangeOpen(ORDERS, switched),
                        cluster -> execute(cluster.withPlans(ExamplePlans.at(Step.SWITCHED)), new Goal.Partitions(4))),
                new Case(
                        new Refusal.TooLateToCancel(ORDERS, switched),
                        cluster -> execute(cluster.withPlans(ExamplePlans.at(Step.SWITCHED)), new Goal.Cancelled())),
                new Case(new Refusal.TimeoutsTooShort(), cluster -> gateOf(Duration.ofSeconds(9))),
                new Case(
                        new Refusal.GateTimeoutTooLong(900_000),
                        cluster -> gateOf(Duration.ofMinutes(16)).resolve(null, cluster.longestTransactionMs())));
    }

    private static Stream<Case> ofManaging() {
        FoundPlacement atTwo = new FoundPlacement(ExamplePlans.TWO, new Basis.PlanOf("orders"));
        FoundPlacement atFour =
                new FoundPlacement(new Mapping(Rule.adopted(ModuloHash.MURMUR2, 4), 4), new Basis.PlanOf("payments"));
        return Stream.of(
                new Case(
                        new Refusal.IsThePlanTopic("plans"),
                        cluster -> new Adoption(cluster, cluster.planTopic, Set.of("plans"), Map.of(), null).plan()),
                new Case(new Refusal.NoRecordsSince(Instant.ofEpochMilli(1_001)), cluster -> {
                    cluster.write(1, key -> 0);
                    new Adoption(cluster, cluster.planTopic, ORDERS, Map.of(), Instant.ofEpochMilli(1_001)).plan();
                }),
                new Case(new Refusal.WriterUnknown(500, Diagnosis.MIXED, 2), cluster -> {
                    cluster.write(500, key -> key[key.length - 1] % 2);
                    join(cluster, 2);
                }),
                new Case(
                        new Refusal.PlacementDoesNotMatch(
                                new FoundPlacement(ExamplePlans.TWO, new Basis.SettingsFor("orders")), misplaced()),
                        cluster -> {
                            misplaceOne(cluster);
                            new Adoption(
                                            cluster,
                                            cluster.planTopic,
                                            ORDERS,
                                            Map.of("ringroad.adopt.partitions", "2"),
                                            null)
                                    .plan();
                        }),
                new Case(
                        new Refusal.PlacementsDiffer(List.of(atTwo, atFour)),
                        cluster ->
                                join(cluster.withPlans(ExamplePlans.settled(), PAYMENTS.replace("2 2 2", "4 4 4")), 4)),
                new Case(
                        new Refusal.PartitionCountsDiffer(List.of(
                                new Refusal.PartitionCount("orders", 2), new Refusal.PartitionCount("payments", 3))),
                        cluster -> join(cluster, 3)),
                new Case(new Refusal.TooManyPartitions(Ring.MAX_PARTITIONS + 1, Ring.MAX_PARTITIONS), cluster -> {
                    cluster.topics.put("orders", new TopicFacts("id", Ring.MAX_PARTITIONS + 1));
                    join(cluster, Ring.MAX_PARTITIONS + 1);
                }),
                new Case(
                        new Refusal.JoinDuringChange("orders"),
                        cluster -> join(cluster.withPlans(ExamplePlans.at(Step.SHUTTING)), 2)));
    }

    private static Stream<Case> ofTheTopics() {
        int tooMany = Ring.MAX_PARTITIONS + 1;
        return Stream.of(
                new Case(
                        new Refusal.RingTooLarge(tooMany, "its partition counts do not fit together"),
                        cluster -> execute(cluster.withPlans(ExamplePlans.settled()), new Goal.Partitions(tooMany))),
                growing(new Refusal.ReplicasOutOfSync(ORDERS), cluster -> cluster.inSync = false),
                growing(
                        new Refusal.NoDescribeTransactions(),
                        cluster -> cluster.transactions = new Denial(false, true, "")),
                growing(new Refusal.MayNotUseTransactions(), cluster -> cluster.transactions = UNAUTHORIZED),
                growing(new Refusal.MayNotWrite("orders"), cluster -> cluster.mayWrite = false),
                growing(new Refusal.MayNotAddPartitions("orders"), cluster -> cluster.growth = UNAUTHORIZED),
                growing(
                        new Refusal.BrokerRefuses("policy"),
                        cluster -> cluster.growth = new Denial(false, false, "policy")),
                growing(new Refusal.MisplacedRecords(misplaced()), RefusalTest::misplaceOne),
                growing(new Refusal.CleanupPolicyHidden("orders"), cluster -> cluster.cleanupPolicy = null),
                growing(new Refusal.Compacted("orders"), cluster -> cluster.cleanupPolicy = "compact,delete"),
                growing(new Refusal.TooMuchTraffic(1_000, 0), cluster -> cluster.flooded = true),
                new Case(new Refusal.ReceiverHasRecords(FIRST), cluster -> {
                    cluster.ends.put(FIRST, 1L);
                    execute(cluster.withPlans(ExamplePlans.settled()), new Goal.Partitions(1));
                }));
    }

    private static Stream<Case> ofTheGroups() {
        ChangeOptions forTypo = ExampleOptions.waitingFor(new GroupChoice(Set.of("typo"), Set.of()));
        return Stream.of(
                new Case(
                        new Refusal.GroupDoesNotRead("typo", ORDERS),
                        cluster -> execute(cluster.withPlans(ExamplePlans.settled()), GROW, forTypo)),
                new Case(
                        new Refusal.GroupDoesNotRead("typo", ORDERS),
                        cluster -> execute(cluster.withPlans(ExamplePlans.at(Step.SWITCHED)), GROW, forTypo)),
                growing(new Refusal.GroupOffsetsHidden("g"), cluster -> cluster.unreadableGroups.add("g")),
                growing(new Refusal.GroupCameLate("g"), cluster -> cluster.withLateGroup("g", World.Client.OTHER)),
                growing(
                        new Refusal.GroupOffsetsHidden("late"),
                        cluster -> cluster.afterLookAtGroups = () -> cluster.unreadableGroups.add("late")),
                growing(
                        new Refusal.MayNotGiveOffsets("g"),
                        cluster -> cluster.groups.put(
                                "g",
                                new World.Group(Map.of(FIRST, 0L), Set.of(), false, false, false, World.Client.OTHER))),
                growing(new Refusal.StreamsState("g", "g-counts-changelog"), cluster -> {
                    cluster.groups.put("g", group(Map.of(), Set.of(FIRST), World.Client.STREAMS));
                    cluster.topics.put("g-counts-changelog", new TopicFacts("id", 2));
                }),
                growing(new Refusal.StreamsStateHidden("g"), cluster -> {
                    cluster.groups.put("g", group(Map.of(), Set.of(FIRST), World.Client.STREAMS));
                    cluster.mayDescribe = false;
                }),
                lagging(new Refusal.GroupHasNoOffset("g", FIRST), Map.of(), Set.of(FIRST)),
                lagging(new Refusal.GroupTooSlow("g", 7, FIRST, 70), Map.of(FIRST, 3L), Set.of(FIRST)),
                lagging(new Refusal.GroupStopped("g", 7, FIRST, 15), Map.of(FIRST, 3L), Set.of()));
    }

    private static Stream<Case> ofTheProducers() {
        return Stream.of(
                new Case(
                        new Refusal.BegunWithoutStrict(
                                ORDERS, new ChangeStatus(2, 3, false, "shutting", Set.of("billing"), Set.of(2), null)),
                        cluster -> execute(
                                cluster.withPlans(
                                        ExamplePlans.at(Step.SHUTTING).replace("gates g\ngate orders 2:0\n", "")),
                                GROW,
                                ExampleOptions.STRICT)),
                new Case(
                        new Refusal.RollCallSpanOutOfRange(1, 600),
                        cluster -> ExampleOptions.withRollCall(Duration.ofMinutes(11))),
                new Case(new Refusal.InDoubt(new Warning.NoRollCall("plans-answers", "no ACL")), cluster -> {
                    cluster.producers.obstacle = "no ACL";
                    execute(cluster.withPlans(ExamplePlans.settled()), GROW, ExampleOptions.STRICT);
                }));
    }

    private static Case growing(Refusal refusal, Consumer<FakeCluster> spoil) {
        return new Case(refusal, spoil.andThen(cluster -> execute(cluster.withPlans(ExamplePlans.settled()), GROW)));
    }

    private static Case lagging(Refusal refusal, Map<PartitionId, Long> committed, Set<PartitionId> assigned) {
        return growing(refusal, cluster -> {
            cluster.ends.put(FIRST, 10L);
            cluster.groups.put("g", group(committed, assigned, World.Client.OTHER));
        });
    }

    private static World.Group group(Map<PartitionId, Long> committed, Set<PartitionId> assigned, World.Client client) {
        return new World.Group(committed, assigned, false, false, true, client);
    }

    private static void execute(FakeCluster cluster, Goal goal) {
        execute(cluster, goal, ChangeOptions.DEFAULTS);
    }

    static void execute(FakeCluster cluster, Goal goal, ChangeOptions options) {
        try (TopicChange change = cluster.change(goal, options)) {
            cluster.decide(change);
            change.advance();
        }
    }

    /** Manages "orders" together with a topic "payments". */
    private static void join(FakeCluster cluster, int partitions) {
        cluster.topics.put("payments", new TopicFacts("id-payments", partitions));
        new Adoption(cluster, cluster.planTopic, new TreeSet<>(Set.of("orders", "payments")), Map.of(), null).plan();
    }

    private static GivenTimeouts gateOf(Duration gate) {
        return new GivenTimeouts(null, null, gate, null);
    }

    private static void misplaceOne(FakeCluster cluster) {
        cluster.write(1, key -> misplaced().partition().index());
    }

    private static Misplaced misplaced() {
        int wrong = 1 - Placer.of(ExamplePlans.TWO).partition("key-0".getBytes(UTF_8));
        return new Misplaced(1, 1, new PartitionId("orders", wrong), 0, Instant.ofEpochMilli(1_000));
    }
}
