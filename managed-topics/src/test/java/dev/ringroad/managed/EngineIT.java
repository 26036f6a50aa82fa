package dev.ringroad.managed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.managed.engine.ChangeOptions;
import dev.ringroad.managed.engine.Goal;
import dev.ringroad.managed.engine.TopicChange;
import dev.ringroad.managed.outcome.Activity;
import dev.ringroad.managed.outcome.Decision;
import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.Verified;
import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.testkit.AlternatingProducers;
import dev.ringroad.testkit.CheckedConsumers;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.Kafka;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Drives whole changes as a service would: with nothing of the command line, and by values alone. */
class EngineIT {
    private final Kafka kafka = Kafka.shared();
    private final String topic = kafka.createTopic(Kafka.unique("orders"), 4);
    private final String plans = Kafka.unique("plans");
    private final Map<String, String> settings =
            Map.of("bootstrap.servers", kafka.broker().bootstrapServers());
    private final List<Progress> seen = new ArrayList<>();

    @AutoClose
    private final Cluster cluster = new Cluster(settings);

    @AutoClose
    private final ManagedTopics managed = new ManagedTopics(cluster, settings, plans);

    @Test
    void aResizeIsStoppedHalfWayAndFinishedByAnotherRun() {
        managed.store(managed.adopt(Set.of(topic), Map.of(), null));
        Map<String, Object> producer =
                Map.of("partitioner.class", "dev.ringroad.ManagedPartitioner", "ringroad.plan.topic", plans);
        try (CheckedConsumers consumers = new CheckedConsumers(kafka, topic, Map.of()).join(Duration.ZERO)) {
            try (AlternatingProducers traffic = new AlternatingProducers(
                    kafka,
                    topic,
                    100,
                    Duration.ofMillis(30),
                    List.of(producer, producer),
                    List.of(consumers.checker()))) {
                traffic.awaitTurns();
                stopWhileDraining(consumers);
                assertThat(managed.status(Set.of(topic), null)
                                .plans()
                                .get(0)
                                .change()
                                .step())
                        .isEqualTo(Step.SWITCHED.toString());

                consumers.stall(partition -> false);
                try (TopicChange second = growTo(6)) {
                    assertThat(advanceTo(second, Progress.Decided.class).decision())
                            .isInstanceOf(Decision.Resume.class);
                    Progress.Verdict verdict = advanceTo(second, Progress.Verdict.class);
                    assertThat(verdict.isFlawless()).isTrue();
                    assertThat(verdict.verified())
                            .contains(new Verified.ProducersConfirmed(2), new Verified.GroupsDrained(1));
                    advanceTo(second, Progress.Finished.class);
                }
                traffic.awaitTurns();
            }
            assertThat(consumers.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
        }
        assertThat(managed.mapping(topic).orElseThrow().active).isEqualTo(6);
        assertThat(seen)
                .filteredOn(Progress.Working.class::isInstance)
                .map(progress -> ((Progress.Working) progress).activity())
                .containsSubsequence(
                        Activity.CHECKING,
                        Activity.SHUTTING_GATE,
                        Activity.SWITCHING,
                        Activity.DRAINING,
                        Activity.TAKING_OVER,
                        Activity.OPENING_GATE);
        try (TopicChange third = growTo(6)) {
            assertThat(advanceTo(third, Progress.Decided.class).decision())
                    .isEqualTo(new Decision.Nothing(null, List.of()));
        }
    }

    @Test
    void aGroupThatStartsDuringTheChecksIsNotPassedOver() {
        managed.store(managed.adopt(Set.of(topic), Map.of(), null));
        try (TopicChange change = growTo(6)) {
            advanceUntil(change, Progress.Working.on(Activity.CHECKING, new Wait.RollCall())::equals);
            try (CheckedConsumers late = new CheckedConsumers(kafka, topic, Map.of()).join(Duration.ZERO)) {
                await().atMost(Kafka.PATIENCE)
                        .until(() -> cluster.groups().existing(Set.of(late.group())).values().stream()
                                .anyMatch(members -> members.topics().contains(topic)));
                assertThat(advanceTo(change, Progress.Decided.class).decision().refusals())
                        .containsExactly(new Refusal.GroupCameLate(late.group()));
            }
        }
    }

    private void stopWhileDraining(CheckedConsumers consumers) {
        try (TopicChange first = growTo(6)) {
            Decision.Begin begin =
                    (Decision.Begin) advanceTo(first, Progress.Decided.class).decision();
            assertThat(begin.refusals()).isEmpty();
            assertThat(begin.groups()).map(Decision.GroupLag::group).containsExactly(consumers.group());
            assertThat(begin.moved().movedKeys()).isBetween(20L, 50L);
            assertThat(cluster.topics().get(topic).partitionCount())
                    .as("a decision changes nothing")
                    .isEqualTo(4);

            consumers.stall(partition -> true);
            Progress.Working draining = (Progress.Working) advanceUntil(
                    first,
                    progress ->
                            progress instanceof Progress.Working working && working.activity() == Activity.DRAINING);
            assertThat(draining.waits()).singleElement().isInstanceOfSatisfying(Wait.GroupToDrain.class, wait -> {
                assertThat(wait.group()).isEqualTo(consumers.group());
                assertThat(wait.lag()).isPositive();
            });
        }
    }

    private TopicChange growTo(int partitions) {
        return managed.change(Set.of(topic), new Goal.Partitions(partitions), ChangeOptions.DEFAULTS);
    }

    private <T extends Progress> T advanceTo(TopicChange change, Class<T> kind) {
        return kind.cast(advanceUntil(change, kind::isInstance));
    }

    private Progress advanceUntil(TopicChange change, Predicate<Progress> reached) {
        return await().atMost(Kafka.PATIENCE)
                .pollInSameThread()
                .pollInterval(Duration.ofMillis(20))
                .until(
                        () -> {
                            seen.add(change.advance());
                            return seen.get(seen.size() - 1);
                        },
                        reached);
    }
}
