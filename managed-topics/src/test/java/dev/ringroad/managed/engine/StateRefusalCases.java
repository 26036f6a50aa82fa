package dev.ringroad.managed.engine;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.managed.compacted.SimTopic;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.plan.ExamplePlans;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.mapping.Placer;
import java.time.Duration;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The causes of the refusals that come with moving a compacted topic's state. */
final class StateRefusalCases {
    private static final Set<String> ORDERS = Set.of("orders");
    private static final String COPYING = ExamplePlans.settled() + "state-move m d copying 1 0\nown-settings orders\n";

    private StateRefusalCases() {}

    static Stream<RefusalTest.Case> all() {
        int home = Placer.of(ExamplePlans.TWO).partition("key".getBytes(UTF_8));
        return Stream.of(
                new RefusalTest.Case(
                        new Refusal.StateMoveUnfinished(new Warning.StateMoveOpen(ORDERS, "copying", 2)),
                        cluster -> moveState(cluster.withPlans(COPYING), 3)),
                new RefusalTest.Case(
                        new Refusal.BegunWithoutMoveState(ORDERS),
                        cluster -> moveState(cluster.withPlans(ExamplePlans.at(Step.SWITCHED)), 3)),
                growing(
                        new Refusal.MayNotHoldCompaction("orders", "policy"),
                        cluster -> cluster.settings = new ClusterFacts.Denial(false, false, "policy")),
                growing(new Refusal.MayNotTrim("orders"), cluster -> cluster.mayDelete = false),
                mending(new Refusal.MayNotSeeAllGroups(), cluster -> cluster.unreadableGroups.add("g")),
                growing(
                        new Refusal.OrderUnknown(new PartitionId("orders", 1 - home), 0),
                        cluster -> cluster.state.put(1 - home, "key")),
                growing(new Refusal.TooManyKeys("orders", 0), cluster -> {
                    cluster.state.put(home, "key");
                    cluster.state.mostKeys = 0;
                }),
                mending(new Refusal.DeletesUnknown("orders"), StateRefusalCases::compactAfterAnOldGrowth));
    }

    private static void compactAfterAnOldGrowth(FakeCluster cluster) {
        cluster.state = new SimTopic(new Random(1), ExamplePlans.TWO.resized(1));
        IntStream.range(0, 20).forEach(i -> cluster.state.put(0, "key-" + i));
        cluster.state.change(ExamplePlans.TWO);
        cluster.state.skipOffset(1);
        cluster.state.now += Duration.ofDays(2).toMillis();
    }

    private static RefusalTest.Case growing(Refusal refusal, Consumer<FakeCluster> spoil) {
        return new RefusalTest.Case(
                refusal, spoil.andThen(cluster -> moveState(cluster.withPlans(ExamplePlans.settled()), 3)));
    }

    private static RefusalTest.Case mending(Refusal refusal, Consumer<FakeCluster> spoil) {
        return new RefusalTest.Case(
                refusal, spoil.andThen(cluster -> moveState(cluster.withPlans(ExamplePlans.settled()), 2)));
    }

    private static void moveState(FakeCluster cluster, int partitions) {
        cluster.cleanupPolicy = "compact";
        RefusalTest.execute(cluster, new Goal.Partitions(partitions), ExampleOptions.MOVING_STATE);
    }
}
