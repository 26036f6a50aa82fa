package dev.ringroad.system.ports;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.system.fixture.Fleet;
import dev.ringroad.system.fixture.Rig;
import dev.ringroad.system.fixture.Site;
import dev.ringroad.system.topics.ResizeIT;
import dev.ringroad.testkit.Child;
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
    private final Site site = new Site(kafka, 4).manage();

    @BeforeAll
    static void buildTheConsumer() {
        Child.Result built = Child.run(Child.command("go", "build", "-C", "src/test/go", "-o", CONSUMER));
        assertThat(built.status()).as(built.err()).isZero();
    }

    @ParameterizedTest
    @CsvSource({"kafka-go, WatchPartitionChanges", "sarama, Metadata.RefreshFrequency"})
    void aGroupOnItsDefaultsCallsTheChangeOffAndTheNamedSettingCuresIt(String client, String setting) {
        Child unaware = member(client, "defaults", 4);
        // The long profile sits out the six minutes that users get.
        Child.Result refused = Fleet.LONG ? site.resize(6) : site.resize(6, "--assignment-timeout", "8s");
        ResizeIT.assertFails(refused, "called off", "Group " + group + " was not assigned", setting);
        assertThat(site.status().get("partitions").asInt()).isEqualTo(4);
        unaware.signal("TERM");
        unaware.finish();

        Child watching = member(client, "watching", 6);
        ResizeIT.assertDone(site.resize(8));
        site.write(site.topic, site.managed(Map.of()), RECORDS);
        assertThat(kafka.read(site.topic)).anyMatch(record -> record.partition() == 7);
        Rig.patiently().until(() -> keysRead(watching) == RECORDS);
    }

    private Child member(String client, String settings, int partitions) {
        Child member = site.own(new Child(
                Child.command(CONSUMER, client, settings, kafka.broker().bootstrapServers(), site.topic, group)));
        Rig.patiently().ignoreExceptions().until(() -> assigned() == partitions);
        return member;
    }

    private int assigned() {
        return Kafka.join(kafka.admin().describeConsumerGroups(List.of(group)).all()).get(group).members().stream()
                .mapToInt(member -> member.assignment().topicPartitions().size())
                .sum();
    }

    private static long keysRead(Child member) {
        return member.out()
                .lines()
                .filter(line -> line.startsWith("\"key-"))
                .distinct()
                .count();
    }
}
