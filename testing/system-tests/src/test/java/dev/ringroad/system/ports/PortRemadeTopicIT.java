package dev.ringroad.system.ports;

import static dev.ringroad.system.ports.PortChecks.KEYS;
import static dev.ringroad.system.ports.PortChecks.awaitPlaces;
import static dev.ringroad.system.ports.PortChecks.expected;
import static dev.ringroad.system.ports.PortChecks.places;
import static dev.ringroad.system.ports.PortChecks.plan;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.ringroad.cli.Cli;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import dev.ringroad.mapping.Rule;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.AnyProducer;
import dev.ringroad.testkit.Kafka;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Every client tells a topic that was made again with too few partitions from metadata that is merely out of date. */
@EnabledIfSystemProperty(named = "clients", matches = "true", disabledReason = "clients/test runs it")
class PortRemadeTopicIT {
    private static final String ALL_CLIENTS = "dev.ringroad.system.ports.PortChecks#allClients";
    private static final String[] REASON = {"deleted and made again", "ringroad topics manage"};

    /** What {@code topics manage} stores for an empty topic. */
    private static final Mapping EIGHT = new Mapping(Rule.adopted(ModuloHash.MURMUR2, 8), 8);

    private static final Mapping THREE = new Mapping(Rule.adopted(ModuloHash.MURMUR2, 3), 3);
    private static final List<byte[]> STILL_THERE =
            KEYS.stream().filter(key -> Placer.of(EIGHT).partition(key) < 3).toList();
    private static final List<byte[]> MISSING =
            KEYS.stream().filter(key -> Placer.of(EIGHT).partition(key) >= 3).toList();

    private final Kafka kafka = Kafka.shared();

    @AutoClose
    private final TopicFixture fixture = new TopicFixture(kafka, 8).manage();

    @ParameterizedTest
    @MethodSource(ALL_CLIENTS)
    void aNewProducerFailsOnlyTheSendsToMissingPartitionsUntilTheTopicIsManagedAgain(String client) {
        makeAgainWithThreePartitions();
        AnyProducer producer = PortChecks.start(fixture, client);

        assertMissingPartitionsFail(producer, 1);
        // If each of these waited for even a second, the flush would outlast the test's patience.
        assertMissingPartitionsFail(producer, 200);
        assertThat(places(kafka, producer, fixture.topic, STILL_THERE)).isEqualTo(expected(EIGHT, STILL_THERE));
        assertThat(places(kafka, producer, fixture.topic, Collections.nCopies(20, null)))
                .isSubsetOf(0, 1, 2);

        // The records so far lie as the old plan says, which no plan for three partitions does.
        Cli.ok(fixture.command("manage", "--since", Instant.now(), "--execute"));
        RouterFixture.patiently()
                .ignoreException(IllegalStateException.class)
                .untilAsserted(() ->
                        assertThat(places(kafka, producer, fixture.topic, KEYS)).isEqualTo(expected(THREE, KEYS)));
    }

    /** Until a broker refuses a record, the client believes in the old partitions, and fails that record in its own words. */
    @ParameterizedTest
    @MethodSource(ALL_CLIENTS)
    void aRunningProducerSaysWhyOnceItsClientHasNoticed(String client) {
        AnyProducer producer = PortChecks.start(fixture, client);
        assertThat(places(kafka, producer, fixture.topic, KEYS)).isEqualTo(expected(EIGHT, KEYS));
        makeAgainWithThreePartitions();

        producer.send(fixture.topic, STILL_THERE.get(0), new byte[1]);
        var unused = catchThrowable(producer::flush);
        RouterFixture.patiently().pollInSameThread().untilAsserted(() -> assertMissingPartitionsFail(producer, 1));
        assertMissingPartitionsFail(producer, 200);
    }

    @ParameterizedTest
    @MethodSource(ALL_CLIENTS)
    void aProducerThatWasIdleThroughAGrowthFailsNothing(String client) {
        AnyProducer producer = PortChecks.start(fixture, client);
        assertThat(places(kafka, producer, fixture.topic, KEYS)).isEqualTo(expected(EIGHT, KEYS));
        TopicFixture signal = new TopicFixture(kafka, kafka.createTopic(Kafka.unique("signal"), 2), fixture.plans);
        places(kafka, producer, signal.topic, KEYS);

        Mapping twelve = new Mapping(EIGHT.rule, 12);
        kafka.grow(fixture.topic, 12);
        plan(fixture, 2, twelve);
        // Plans are read in order, so a producer that follows this one has heard of the growth.
        Mapping onePartition = new Mapping(Rule.RING, 2, 1, List.of());
        plan(signal, 1, onePartition);
        awaitPlaces(signal, producer, onePartition, KEYS);

        assertThat(places(kafka, producer, fixture.topic, KEYS))
                .isEqualTo(expected(twelve, KEYS))
                .contains(11);
    }

    private void makeAgainWithThreePartitions() {
        kafka.deleteTopic(fixture.topic);
        kafka.createTopic(fixture.topic, 3);
    }

    private void assertMissingPartitionsFail(AnyProducer producer, int records) {
        for (int i = 0; i < records; i++) {
            producer.send(fixture.topic, MISSING.get(i % MISSING.size()), new byte[1]);
        }
        assertThatThrownBy(producer::flush).hasMessageContaining(fixture.topic).hasMessageContainingAll(REASON);
    }
}
