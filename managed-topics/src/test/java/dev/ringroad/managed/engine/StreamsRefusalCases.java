package dev.ringroad.managed.engine;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.plan.ExamplePlans;
import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.StreamsMove;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.managed.state.Row;
import dev.ringroad.managed.streams.ApplicationControl;
import dev.ringroad.managed.streams.StreamsMover;
import dev.ringroad.managed.streams.StreamsWorld;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The causes of the refusals that come with moving the state of the Streams application "app". */
final class StreamsRefusalCases {
    private static final String APP = "app";
    private static final String CHANGELOG = "app-counts-changelog";
    private static final String REPARTITION = "app-counts-repartition";
    private static final ApplicationControl.Exit FINE = new ApplicationControl.Exit(0, "");
    private static final ApplicationControl.Exit FAILED = new ApplicationControl.Exit(3, "no such deployment");

    /** Commands that end at once. */
    private record Commands(Exit onStop, Exit onStart) implements ApplicationControl {
        @Override
        public CompletableFuture<Exit> stop(String application) {
            return CompletableFuture.completedFuture(onStop);
        }

        @Override
        public CompletableFuture<Exit> start(String application) {
            return CompletableFuture.completedFuture(onStart);
        }
    }

    private StreamsRefusalCases() {}

    static Stream<RefusalTest.Case> all() {
        String subscriptions = "app-join-subscription-registration-topic";
        return Stream.of(
                growing(new Refusal.StreamsNotWaitedFor(APP), cluster -> cluster.groups.put(APP, group(true))),
                growing(new Refusal.InputsNotManagedTogether(APP, "payments"), cluster -> {
                    create(cluster, "payments");
                    cluster.otherInputs.add("payments");
                }),
                growing(
                        new Refusal.WidthUnknown(APP, "app-by-shop-repartition", 2),
                        cluster -> create(cluster, "app-by-shop-repartition")),
                growing(new Refusal.NobodyToStop(APP), cluster -> cluster.operator = Operator.WATCHER),
                growing(new Refusal.ForeignKeyJoin(APP, subscriptions), cluster -> create(cluster, subscriptions)),
                growing(new Refusal.InputsNotManagedTogether(APP, "wider"), cluster -> {
                    cluster.topics.put("wider", new ClusterFacts.TopicFacts("id-wider", 16));
                    cluster.topics.put(CHANGELOG, new ClusterFacts.TopicFacts("id-changelog", 16));
                    cluster.otherInputs.add("wider");
                }),
                growing(
                        new Refusal.JoinWithGrace(APP, "app-join-Buffer-changelog"),
                        cluster -> create(cluster, "app-join-Buffer-changelog")),
                growing(
                        new Refusal.VersionedStoreAtRisk(APP, CHANGELOG),
                        cluster -> cluster.streams.ownSettings.get(CHANGELOG).put("min.compaction.lag.ms", "90000000")),
                growing(new Refusal.MayNotMoveStore(APP, "app-audit-log-changelog"), cluster -> {
                    cluster.groups.put(
                            "app-audit", new World.Group(Map.of(), Set.of(), false, false, true, World.Client.OTHER));
                    create(cluster, "app-audit-log-changelog");
                    cluster.readOnly.add("app-audit-log-changelog");
                }),
                new RefusalTest.Case(
                        new Refusal.FixedTopicInPlan(APP, REPARTITION), StreamsRefusalCases::declareAPlannedTopicFixed),
                growing(new Refusal.RepartitionNotByPlan(APP, REPARTITION), cluster -> create(cluster, REPARTITION)),
                growing(new Refusal.SourceMayBeChangelog(APP, "orders"), cluster -> cluster.cleanupPolicy = "compact"),
                growing(
                        new Refusal.StoreFitsNoLayout(APP, CHANGELOG),
                        cluster -> List.of(0, 1).forEach(partition -> put(cluster, partition))),
                growing(
                        new Refusal.StoreLayoutUncertain(APP, CHANGELOG),
                        cluster -> put(cluster, Placer.of(ExamplePlans.TWO).partition("key".getBytes(UTF_8)))),
                growing(new Refusal.MayNotMoveStore(APP, CHANGELOG), cluster -> cluster.readOnly.add(CHANGELOG)),
                new RefusalTest.Case(
                        new Refusal.MayNotMoveStore(APP, CHANGELOG),
                        StreamsRefusalCases::declareAStoreVersionedThatCannotBeTrimmed),
                moving(new Refusal.StopCommandFailed(APP, 3, "no such deployment"), new Commands(FAILED, FINE)),
                moving(new Refusal.StartCommandFailed(APP, 3, "no such deployment"), new Commands(FINE, FAILED)),
                moving(new Refusal.ApplicationDidNotStart(APP, 5), new Commands(FINE, FINE)));
    }

    private static RefusalTest.Case growing(Refusal refusal, Consumer<FakeCluster> spoil) {
        return new RefusalTest.Case(refusal, cluster -> {
            cluster.groups.put(APP, group(false));
            create(cluster, CHANGELOG);
            spoil.accept(cluster);
            RefusalTest.execute(
                    cluster.withPlans(ExamplePlans.settled()), new Goal.Partitions(3), ExampleOptions.MOVING_STATE);
        });
    }

    private static RefusalTest.Case moving(Refusal refusal, Commands commands) {
        return new RefusalTest.Case(refusal, cluster -> {
            Mapping from = ExamplePlans.TWO.resized(1);
            StreamsMove move = StreamsMove.first(
                    "move", new StreamsMove.Scope(from, new TreeSet<>(Set.of(APP)), List.of(), new TreeSet<>()));
            cluster.streams.plan = cluster.streams.plan.including(null, move);
            cluster.streams.presence = StreamsWorld.Presence.NOBODY;
            StreamsMover mover = new StreamsMover(
                    cluster.streams,
                    move,
                    KeyMovement.between(from, ExamplePlans.TWO),
                    "me",
                    new StreamsMover.Options(false, commands, 5_000, Set.of()));
            IntStream.range(0, 1_000).forEach(turn -> mover.turn());
        });
    }

    private static void declareAPlannedTopicFixed(FakeCluster cluster) {
        cluster.groups.put(APP, group(false));
        create(cluster, REPARTITION);
        cluster.withPlans(ExamplePlans.settled() + "topic " + REPARTITION + " 1 id-" + REPARTITION + "\n");
        RefusalTest.execute(
                cluster,
                new Goal.Partitions(3),
                ExampleOptions.movingState(new Declaration(APP, Declaration.Fact.FIXED_WIDTH)));
    }

    /** Its changelog has no compaction lag, so only the declaration makes it a store that is rewritten. */
    private static void declareAStoreVersionedThatCannotBeTrimmed(FakeCluster cluster) {
        cluster.groups.put(APP, group(false));
        create(cluster, CHANGELOG);
        cluster.mayDelete = false;
        RefusalTest.execute(
                cluster.withPlans(ExamplePlans.settled()),
                new Goal.Partitions(3),
                ExampleOptions.movingState(new Declaration(CHANGELOG, Declaration.Fact.RESTORES_WHOLE)));
    }

    private static World.Group group(boolean membersHidden) {
        return new World.Group(
                Map.of(), Set.of(new PartitionId("orders", 0)), false, membersHidden, true, World.Client.STREAMS);
    }

    private static void create(FakeCluster cluster, String topic) {
        cluster.topics.put(topic, new ClusterFacts.TopicFacts("id-" + topic, 2));
        cluster.streams.create(topic, 2);
    }

    private static void put(FakeCluster cluster, int partition) {
        cluster.streams.append(
                CHANGELOG, new Row(partition, -1, "key".getBytes(UTF_8), UTF_8.encode("1"), 0, List.of()));
    }
}
