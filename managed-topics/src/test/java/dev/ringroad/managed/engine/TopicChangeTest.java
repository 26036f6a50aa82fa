package dev.ringroad.managed.engine;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.ringroad.balance.Limits;
import dev.ringroad.balance.Measure;
import dev.ringroad.managed.outcome.Activity;
import dev.ringroad.managed.outcome.Decision;
import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.plan.ExamplePlans;
import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.managed.store.PlanFormat;
import dev.ringroad.traffic.Source;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;
import java.util.function.DoubleConsumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the engine decides where it refuses nothing, and how it ends where it cannot go on. */
class TopicChangeTest {
    private static final Goal BALANCE = new Goal.Balanced(Measure.RECORDS, Limits.USUAL);
    private static final PartitionId FIRST = new PartitionId("orders", 0);

    private final FakeCluster cluster = new FakeCluster();

    @Test
    void aGoalThatIsMetChangesNothingAndRepeatsTheLastFlaws() {
        cluster.withPlans(ExamplePlans.settled() + "flaw RELEASED \n");
        for (Goal goal : List.of(new Goal.Partitions(2), new Goal.Cancelled(), new Goal.Released())) {
            TopicChange change = cluster.change(goal, ChangeOptions.DEFAULTS);
            assertThat(cluster.decide(change))
                    .isEqualTo(new Decision.Nothing(null, List.of(Flaw.of(Flaw.Kind.RELEASED))));
            assertThat(change.advance()).isEqualTo(new Progress.Finished());
        }
    }

    @Test
    void anOpenResizeIsResumedByItsOwnGoalAndLeftAloneByABalance() {
        cluster.withPlans(ExamplePlans.at(Step.SWITCHED));
        assertThat(decide(new Goal.Partitions(3))).isInstanceOf(Decision.Resume.class);
        assertThat(decide(BALANCE))
                .isInstanceOfSatisfying(
                        Decision.Nothing.class,
                        nothing -> assertThat(nothing.change().to()).isEqualTo(3));
    }

    @Test
    void aGroupWhoseMembersCannotBeSeenIsWaitedForWithAWarning() {
        cluster.withPlans(ExamplePlans.settled())
                .groups
                .put("g", new World.Group(Map.of(FIRST, 0L), Set.of(), false, true, true, World.Client.OTHER));
        Decision.Begin begin = (Decision.Begin) decide(new Goal.Partitions(3));
        assertThat(begin.groups()).containsExactly(new Decision.GroupLag("g", false, 0, false));
        assertThat(begin.warnings()).contains(new Warning.GroupMembersHidden("g"));
        assertThat(begin.refusals()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"OTHER, false", "STREAMS, true"})
    void aLateGroupThatIsLeftOutIsRefusedOnlyIfItMayHaveState(World.Client client, boolean refused) {
        cluster.withPlans(ExamplePlans.settled()).withLateGroup("g", client);
        Decision.Begin begin = (Decision.Begin) decideSkipping("g");
        assertThat(begin.refusals()).isEqualTo(refused ? List.of(new Refusal.GroupCameLate("g")) : List.of());
        assertThat(begin.warnings())
                .contains(new Warning.GroupNotWaitedFor("g"), new Warning.GroupNeverCommitted("g"))
                .doesNotContain(new Warning.SkippedGroupUnknown("g"));
    }

    @Test
    void anApplicationThatComesAfterThoseToMoveWereChosenIsRefused() {
        cluster.withPlans(ExamplePlans.settled()).withLateGroup("g", World.Client.STREAMS);
        assertThat(cluster.decide(cluster.change(new Goal.Partitions(3), ExampleOptions.MOVING_STATE))
                        .refusals())
                .containsExactly(new Refusal.GroupCameLate("g"));
    }

    @Test
    void aSkippedGroupIsNeitherWaitedForNorARefusal() {
        cluster.withPlans(ExamplePlans.settled()).ends.put(FIRST, 10L);
        cluster.groups.put(
                "abandoned", new World.Group(Map.of(FIRST, 0L), Set.of(), false, false, true, World.Client.OTHER));
        cluster.groups.put(
                "billing", new World.Group(Map.of(FIRST, 10L), Set.of(FIRST), false, false, true, World.Client.OTHER));
        cluster.unreadableGroups.add("secret");

        Decision.Begin begin = (Decision.Begin) decideSkipping("abandoned", "secret", "typo");
        assertThat(begin.refusals()).isEmpty();
        assertThat(begin.groups()).map(Decision.GroupLag::group).containsExactly("billing");
        assertThat(begin.warnings())
                .containsExactlyInAnyOrder(
                        new Warning.NoRecordsToClaim(),
                        new Warning.GroupNotWaitedFor("abandoned"),
                        new Warning.GroupHidden("secret"),
                        new Warning.SkippedGroupUnknown("typo"));
    }

    @Test
    void aGroupCanBeSkippedInAnOpenChange() {
        cluster.withPlans(ExamplePlans.at(Step.SWITCHED));
        assertThat(((Decision.Resume) decideSkipping("billing")).warnings())
                .containsExactly(new Warning.GroupNoLongerWaitedFor("billing"));
        assertThat(((Decision.Resume) decideSkipping("biling")).warnings())
                .containsExactly(new Warning.SkippedGroupUnknown("biling"));
    }

    @Test
    void aBalanceCanBeStoppedWhileItMeasures() {
        CountDownLatch ended = new CountDownLatch(1);
        cluster.withPlans(ExamplePlans.settled()).traffic = new Source() {
            @Override
            public int partitions() {
                return 2;
            }

            @Override
            public Summary read(Sink sink, DoubleConsumer progress) {
                for (int i = 0; i < 60_000; i++) {
                    try {
                        progress.accept(0.5);
                    } catch (CancellationException e) {
                        ended.countDown();
                        throw e;
                    }
                    LockSupport.parkNanos(1_000_000);
                }
                throw new AssertionError("It was never stopped");
            }
        };
        try (TopicChange change = cluster.change(BALANCE, ChangeOptions.DEFAULTS)) {
            await().until(() ->
                    change.advance().equals(Progress.Working.on(Activity.MEASURING, new Wait.LoadSample(0.5))));
        }
        await().until(() -> ended.getCount() == 0);
    }

    @Test
    void aChangeThatANewerReleaseClaimsAfterTheDecisionIsLeftAlone() {
        TopicChange change =
                cluster.withPlans(ExamplePlans.at(Step.OPENING)).change(new Goal.Released(), ChangeOptions.DEFAULTS);
        cluster.decide(change);
        cluster.withPlans(ExamplePlans.at(Step.OPENING).replace("orders 1", "orders 2") + "needs copy\n");
        assertThat(change.advance()).isEqualTo(new Progress.Ousted());
    }

    @Test
    void anOutageIsRiddenOutForFiveMinutesAndThenEndsTheRunForGood() {
        TopicChange change = cluster.withPlans(ExamplePlans.at(Step.SWITCHED))
                .change(new Goal.Partitions(3), ChangeOptions.DEFAULTS);
        cluster.decide(change);
        cluster.fault = new World.Unavailable("down");
        assertThat(change.advance()).isEqualTo(Progress.Working.on(Activity.RETRYING, new Wait.KafkaToAnswer("down")));

        cluster.now += 300_001;
        Progress end = change.advance();
        assertThat(end)
                .isInstanceOfSatisfying(
                        Progress.Failed.class,
                        failed -> assertThat(failed.calledOff()).isFalse());
        cluster.fault = null;
        assertThat(change.advance()).isSameAs(end);
    }

    @Test
    void joiningTopicsKeepsTheirFlawsTheGapsInTheirHistoryAndWhatANewerReleaseHasAdded() {
        cluster.withPlans(ExamplePlans.settled() + "colour blue\nflaw NEWER x\nflaw RELEASED \nhistory orders 0:5\n");
        cluster.topics.put("payments", new ClusterFacts.TopicFacts("id-payments", 2));
        TopicPlan joined =
                new Adoption(cluster, cluster.planTopic, Set.of("orders", "payments"), Map.of(), null).plan();
        assertThat(PlanFormat.write(joined, "L").bytes())
                .asString(UTF_8)
                .contains(
                        "\ncolour blue\n",
                        "\nflaw NEWER x\nflaw RELEASED \n",
                        "\nhistory orders 0:5\n",
                        "\nhistory payments\n");
    }

    @Test
    void statusShowsAStepOfANewerRelease() {
        cluster.withPlans(ExamplePlans.at("copying"));
        TopicsStatus.PlanStatus status = TopicsStatus.of(cluster, cluster.planTopic, Set.of(), null)
                .plans()
                .get(0);
        assertThat(status.change().step()).isEqualTo("copying");
        assertThat(status.refusals())
                .containsExactly(new Refusal.NeedsNewerRelease(Set.of("orders"), List.of("copying")));
    }

    @Test
    void historySaysWhereItMayLackAChange() {
        cluster.withPlans(
                ExamplePlans.at(Step.SWITCHED).replace("orders 1", "orders 9") + "since orders 0:5\n",
                "ringroad-history 2\ntopic orders 3 id-orders\n");
        assertThat(TopicHistory.of(cluster, cluster.planTopic, "orders").warnings())
                .containsExactly(
                        new Warning.HistoryIncomplete("orders"),
                        new Warning.HistoryUnreadable("orders", 1),
                        new Warning.ChangeNotInHistory("orders"));
    }

    @ParameterizedTest
    @CsvSource({"2, false", "3, true"})
    void aHistoryThatDoesNotLeadToThePlanIsIncomplete(int lastCount, boolean incomplete) {
        cluster.withPlans(ExamplePlans.settled(), """
            ringroad-history 1
            topic orders 1 id-orders
            change c 5
            previous slots 150 4 4 2 murmur2 false false
            next slots 150 %d %<d 2 murmur2 false false
            start orders 0:1
            """.formatted(lastCount));
        assertThat(TopicHistory.of(cluster, cluster.planTopic, "orders")
                        .warnings()
                        .contains(new Warning.HistoryIncomplete("orders")))
                .isEqualTo(incomplete);
    }

    @ParameterizedTest
    @CsvSource({"2, 0", "1, 2"})
    void aTopicThatHasGrownBeforeItIsManagedHasAGapInItsHistory(String adoptedAt, int partitionsWithAGap) {
        Adoption adoption = new Adoption(
                cluster, cluster.planTopic, Set.of("orders"), Map.of("ringroad.adopt.partitions", adoptedAt), null);
        assertThat(adoption.plan().historyFrom()).hasSize(partitionsWithAGap);
    }

    private Decision decideSkipping(String... groups) {
        ChangeOptions options = ExampleOptions.waitingFor(new GroupChoice(null, Set.of(groups)));
        return cluster.decide(cluster.change(new Goal.Partitions(3), options));
    }

    private Decision decide(Goal goal) {
        return cluster.decide(cluster.change(goal, ChangeOptions.DEFAULTS));
    }
}
