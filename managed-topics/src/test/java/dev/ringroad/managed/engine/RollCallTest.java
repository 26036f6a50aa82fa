package dev.ringroad.managed.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.managed.outcome.Attendance;
import dev.ringroad.managed.outcome.Decision;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.plan.ExamplePlans;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.mapping.Placer;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** What the engine makes of a roll call before a growth. */
class RollCallTest {
    private final FakeCluster cluster = new FakeCluster();
    private final FakeProducers producers = cluster.producers;

    @Test
    void whenAllIsClaimedItListsTheProducersAndHasNoDoubt() {
        producers.claims = number -> true;

        Decision.Begin begin = decide("", ExampleOptions.STRICT);

        assertThat(begin.refusals()).isEmpty();
        assertThat(begin.warnings()).isEmpty();
        assertThat(begin.attendance().checked()).isPositive();
        assertThat(begin.attendance().producers())
                .map(producer -> List.of(producer.clientId(), producer.host(), producer.library(), producer.state()))
                .containsExactly(List.of("checkout", "web-7", "kafka-clients", "running"));
        assertThat(producers.called).as("the roll call is still open").isFalse();
    }

    @Test
    void unclaimedRecordsAreAWarningWithExamples() {
        producers.claims = number -> number % 2 == 0;
        producers.headerNames = List.of("traceparent");

        Decision.Begin begin = decide("", ChangeOptions.DEFAULTS);

        Attendance.Unclaimed unclaimed = begin.attendance().unclaimed();
        assertThat(begin.refusals()).isEmpty();
        assertThat(begin.warnings()).containsExactly(new Warning.UnclaimedRecords(unclaimed));
        assertThat(unclaimed.share()).isBetween(0.4, 0.6);
        assertThat(unclaimed.perSecond()).isPositive();
        assertThat(unclaimed.keys()).hasSize(5).allMatch(key -> key.matches("key-\\d*[13579]"));
        assertThat(unclaimed.headerNames()).containsExactly("traceparent");
        assertThat(unclaimed.partitions()).containsExactly("orders-1");
    }

    @Test
    void aStrictPlanRefusesThemWithoutBeingAsked() {
        producers.claims = number -> number % 2 == 0;

        Decision.Begin begin = decide("strict\n", ChangeOptions.DEFAULTS);

        assertThat(begin.refusals())
                .containsExactly(new Refusal.InDoubt(
                        new Warning.UnclaimedRecords(begin.attendance().unclaimed())));
    }

    @Test
    void misplacedRecordsAreHistoryOnceAllIsClaimed() {
        producers.claims = number -> true;
        misplaceOne();

        Decision.Begin begin = decide("", ExampleOptions.STRICT);

        assertThat(begin.refusals()).isEmpty();
        assertThat(begin.warnings()).singleElement().isInstanceOf(Warning.MisplacedEarlier.class);
    }

    @Test
    void misplacedRecordsStayARefusalWhileAnyIsUnclaimed() {
        producers.claims = number -> number % 2 == 0;
        misplaceOne();

        assertThat(decide("", ChangeOptions.DEFAULTS).refusals())
                .singleElement()
                .isInstanceOf(Refusal.MisplacedRecords.class);
    }

    @Test
    void aProducerThatFallsSilentIsNamedAndItsRecordsAreNotCalledAPlainOnes() {
        producers.claims = number -> true;
        producers.fallsSilent = true;

        Decision.Begin begin = decide("", ChangeOptions.DEFAULTS);

        assertThat(begin.warnings())
                .containsExactly(
                        new Warning.PossiblyDelayedRecords(begin.attendance().unclaimed()),
                        new Warning.ProducerSilent("checkout@web-7"));
    }

    @Test
    void anAnswerThatCannotBeReadIsADoubt() {
        producers.claims = number -> true;
        producers.answers.add(Optional.empty());

        assertThat(decide("", ExampleOptions.STRICT).refusals())
                .containsExactly(new Refusal.InDoubt(new Warning.AnswersUnreadable(1)));
    }

    @Test
    void clientsThatMishandleTheGateAreNamed() {
        producers.claims = number -> true;
        PartitionId first = new PartitionId("orders", 0);
        Map.of("go", World.Client.KAFKA_GO, "sarama", World.Client.SARAMA)
                .forEach((name, client) -> cluster.groups.put(
                        name, new World.Group(Map.of(first, 0L), Set.of(first), false, false, true, client)));

        assertThat(decide("", ChangeOptions.DEFAULTS).warnings())
                .containsExactly(new Warning.GroupOnKafkaGo("go"), new Warning.GroupOnSarama("sarama"));
    }

    private void misplaceOne() {
        cluster.write(1, key -> 1 - Placer.of(ExamplePlans.TWO).partition(key));
    }

    private Decision.Begin decide(String moreOfThePlan, ChangeOptions options) {
        cluster.withPlans(ExamplePlans.settled() + moreOfThePlan);
        try (TopicChange change = cluster.change(new Goal.Partitions(3), options)) {
            return (Decision.Begin) cluster.decide(change);
        }
    }
}
