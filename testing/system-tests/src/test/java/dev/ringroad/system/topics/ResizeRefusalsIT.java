package dev.ringroad.system.topics;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.cli.Cli;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.BrokerProxy;
import dev.ringroad.testkit.CheckedConsumers;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.FreePorts;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Properties;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.protocol.ApiKeys;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.kstream.Consumed;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each refusal says what to do, and leaves the topic as it was. */
class ResizeRefusalsIT {
    private final Kafka kafka = Kafka.shared();

    @AutoClose
    private final TopicFixture fixture = new TopicFixture(kafka, 4);

    @Test
    void aTopicThatIsNotManagedOrAGroupThatIsAStranger() {
        assertRefused(fixture.resize(6), "is not managed", "ringroad topics manage");
        assertRefused(fixture.manage().resize(6, "--group", "nobody"), "Group nobody neither reads");
    }

    @Test
    void aGroupThatIsTooFarBehindUnlessItIsLeftOut() {
        fixture.manage().write(fixture.topic, fixture.managed(Map.of()), 100);
        String idle = Kafka.unique("abandoned");
        kafka.commit(idle, Map.of(new TopicPartition(fixture.topic, 0), new OffsetAndMetadata(1)));
        assertRefused(
                fixture.resize(6, "--patience", "1s"), "Group " + idle + " has no members and is 99 behind", "--group");

        ChildProcess.Result preview = fixture.run("resize", "--to-partitions", 6, "--patience", "1s");
        assertThat(preview.err()).contains("--execute would refuse this. Group " + idle);
        assertThat(preview.out()).containsPattern(idle + " +none +99");
    }

    @Test
    void aGroupWithNoOffsetInAPartitionThatComesBackIntoUse() {
        Cli.ok(fixture.command(
                "manage",
                "--property",
                "ringroad.layout=slots",
                "--property",
                "ringroad.active.partitions=3",
                "--execute"));
        kafka.write(Map.of(), Stream.of(new ProducerRecord<>(fixture.topic, 3, null, new byte[1])));
        CheckedConsumers latest =
                fixture.consumerGroup(Map.of("auto.offset.reset", "latest")).join(Duration.ZERO);
        assertRefused(
                fixture.resize(4, "--visible-gate", "--patience", "1s"),
                "Group " + latest.group() + " has no offset in " + fixture.topic + "-3",
                "--reset-offsets");
    }

    @Test
    void aFreshRecordInTheWrongPartitionThoughItsEventTimeIsOld() {
        fixture.manage().write(fixture.topic, fixture.managed(Map.of()), 100);
        long yesterday = Instant.now().minus(Duration.ofDays(1)).toEpochMilli();
        kafka.write(
                Map.of(),
                Stream.of(0, 1)
                        .map(partition ->
                                new ProducerRecord<>(fixture.topic, partition, yesterday, new byte[1], new byte[1])));
        assertRefused(fixture.resize(6, "--since", "1h"), "lie in the wrong partition");
    }

    @Test
    void aCompactedTopicUnlessItsStateMayStay() {
        kafka.configure(fixture.topic, "cleanup.policy", "compact");
        assertRefused(fixture.manage().resize(6), "is compacted", "--leave-state");
        ResizeIT.assertDone(fixture.resize(6, "--leave-state", "--visible-gate"));
    }

    @Test
    void theInputOfAStreamsApplicationWithState(@TempDir Path state) {
        fixture.manage().write(fixture.topic, fixture.managed(Map.of()), 100);
        try (KafkaStreams running = counting(fixture, Kafka.unique("counter"), state)) {
            assertRefused(
                    fixture.resize(6),
                    "is a Kafka Streams application with internal topics",
                    "-changelog",
                    "--leave-state");
        }
    }

    @Test
    @Slow
    void brokersThatDoNotAnswerDescribeTransactions() {
        try (BrokerProxy proxy = new BrokerProxy(FreePorts.next());
                Kafka limited = new Kafka(InProcessBroker.behind(proxy));
                TopicFixture other = new TopicFixture(limited, 4).manage()) {
            proxy.responses().withhold(ApiKeys.DESCRIBE_TRANSACTIONS);
            ChildProcess.Result refused = other.resize(6);
            assertThat(other.partitions()).isEqualTo(4);
            ResizeIT.assertFails(refused, "do not answer DescribeTransactions");
        }
    }

    /** Starts a Streams application that counts the topic's records by key. */
    static KafkaStreams counting(TopicFixture fixture, String application, Path state) {
        StreamsBuilder builder = new StreamsBuilder();
        builder.stream(fixture.topic, Consumed.with(Serdes.String(), Serdes.String()))
                .groupByKey()
                .count();
        Properties settings = new Properties();
        settings.putAll(fixture.kafka.settings(
                Map.of("application.id", application, "state.dir", state.toString(), "commit.interval.ms", 200)));
        KafkaStreams streams = fixture.own(new KafkaStreams(builder.build(), settings));
        streams.start();
        RouterFixture.patiently().until(() -> streams.state() == KafkaStreams.State.RUNNING);
        return streams;
    }

    private void assertRefused(ChildProcess.Result result, String... words) {
        assertThat(result.err().lines().filter(line -> line.startsWith("ringroad: ")))
                .singleElement()
                .asString()
                .contains(words);
        assertThat(result.status()).isOne();
        assertThat(fixture.partitions()).isEqualTo(4);
    }
}
