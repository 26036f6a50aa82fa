package dev.ringroad.system.ports;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.RouterProcesses;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.system.topics.ResizeIT;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.Kafka;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Consumer groups in Go, which do not notice new partitions on their defaults. */
@EnabledIfSystemProperty(named = "clients", matches = "true", disabledReason = "clients/test runs it")
@Execution(ExecutionMode.CONCURRENT)
class PortConsumersIT {
    private static final Path CONSUMER = Path.of("target/go-consumer").toAbsolutePath();
    private static final int RECORDS = 200;

    private final Kafka kafka = Kafka.shared();
    private final String group = Kafka.unique("go");

    @AutoClose
    private final TopicFixture fixture = new TopicFixture(kafka, 4).manage();

    @BeforeAll
    static void buildTheConsumer() {
        ChildProcess.Result built =
                ChildProcess.run(ChildProcess.command("go", "build", "-C", "src/test/go", "-o", CONSUMER));
        assertThat(built.status()).as(built.err()).isZero();
    }

    @ParameterizedTest
    @CsvSource({"kafka-go, WatchPartitionChanges", "sarama, Metadata.RefreshFrequency"})
    void aGroupOnItsDefaultsCallsTheChangeOffAndTheNamedSettingCuresIt(String client, String setting) {
        ChildProcess unaware = member(client, "defaults", 4);
        // The long profile sits out the six minutes that users get.
        ChildProcess.Result refused =
                RouterProcesses.LONG ? fixture.resize(6) : fixture.resize(6, "--assignment-timeout", "8s");
        ResizeIT.assertFails(refused, "called off", "Group " + group + " was not assigned", setting);
        assertThat(fixture.status().get("partitions").asInt()).isEqualTo(4);
        unaware.signal("TERM");
        unaware.finish();

        ChildProcess watching = member(client, "watching", 6);
        ResizeIT.assertDone(fixture.resize(8));
        fixture.write(fixture.topic, fixture.managed(Map.of()), RECORDS);
        assertThat(kafka.read(fixture.topic)).anyMatch(record -> record.partition() == 7);
        RouterFixture.patiently().until(() -> keysRead(watching) == RECORDS);
    }

    private ChildProcess member(String client, String settings, int partitions) {
        ChildProcess member = fixture.own(new ChildProcess(ChildProcess.command(
                CONSUMER, client, settings, kafka.broker().bootstrapServers(), fixture.topic, group)));
        RouterFixture.patiently().ignoreExceptions().until(() -> assigned() == partitions);
        return member;
    }

    private int assigned() {
        return Kafka.join(kafka.admin().describeConsumerGroups(List.of(group)).all()).get(group).members().stream()
                .mapToInt(member -> member.assignment().topicPartitions().size())
                .sum();
    }

    private static long keysRead(ChildProcess member) {
        return member.out()
                .lines()
                .filter(line -> line.startsWith("\"key-"))
                .distinct()
                .count();
    }
}
