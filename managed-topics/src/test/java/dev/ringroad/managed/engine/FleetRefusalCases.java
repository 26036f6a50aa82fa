package dev.ringroad.managed.engine;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.managed.outcome.Misplaced;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.plan.ExamplePlans;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.store.PlanExport;
import dev.ringroad.mapping.Placer;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** The causes of the refusals of a restore, and of leaving. */
final class FleetRefusalCases {
    private static final String ON_THREE = ExamplePlans.settled().replace("150 2 2 2", "150 3 3 2");

    private FleetRefusalCases() {}

    static Stream<RefusalTest.Case> all() {
        return Stream.of(
                new RefusalTest.Case(new Refusal.WouldMoveKeys("orders", 0, 0), cluster -> {
                    cluster.topics.put("orders", new ClusterFacts.TopicFacts("id-orders", 3));
                    RefusedException.throwIfAny(Unmanaging.of(cluster, cluster.withPlans(ON_THREE).planTopic, "orders")
                            .refusals(false));
                }),
                new RefusalTest.Case(
                        new Refusal.GroupedOtherwise("orders", Set.of("payments")),
                        cluster -> RefusedException.throwIfAny(TopicsStatus.groupedOtherwise(
                                        ExamplePlans.parse(ExamplePlans.settled() + "topic payments 1 id\n"),
                                        Set.of("orders"))
                                .stream()
                                .toList())),
                new RefusalTest.Case(
                        new Refusal.NothingToRestore("primary.orders"),
                        cluster -> restore(cluster, ON_THREE, "primary.")),
                new RefusalTest.Case(
                        new Refusal.HasAnotherPlan("orders"),
                        cluster -> restore(cluster.withPlans(ExamplePlans.settled()), ON_THREE, "")),
                new RefusalTest.Case(
                        new Refusal.TooFewPartitions("orders", 2, 3), cluster -> restore(cluster, ON_THREE, "")),
                new RefusalTest.Case(misplacedRecord(), cluster -> {
                    cluster.write(1, key -> 1 - Placer.of(ExamplePlans.TWO).partition(key));
                    restore(cluster, ExamplePlans.settled(), "");
                }));
    }

    private static Refusal misplacedRecord() {
        PartitionId wrong =
                new PartitionId("orders", 1 - Placer.of(ExamplePlans.TWO).partition("key-0".getBytes(UTF_8)));
        return new Refusal.ExportDoesNotMatch("orders", new Misplaced(1, 1, wrong, 0, Instant.ofEpochMilli(1_000)));
    }

    private static void restore(FakeCluster cluster, String plan, String prefix) {
        new Restoration(
                cluster,
                cluster.planTopic,
                new PlanExport(List.of(new PlanExport.SavedPlan(0, plan)), List.of()),
                prefix);
    }
}
