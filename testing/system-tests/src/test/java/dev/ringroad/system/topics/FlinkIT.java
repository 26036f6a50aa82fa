package dev.ringroad.system.topics;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.AlternatingProducers;
import dev.ringroad.testkit.CheckedConsumers;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.DocumentedSettings;
import dev.ringroad.testkit.Kafka;
import java.io.File;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** A Flink job copies one managed topic to another, on the documented settings, while each of them grows. */
@EnabledIfSystemProperty(named = "faults.long", matches = "true")
class FlinkIT {
    private static final String PAGE = "reference/tested.md";

    @TempDir
    static Path folder;

    private final Kafka kafka = Kafka.shared();

    @AutoClose
    private final TopicFixture input = new TopicFixture(kafka, 3).manage();

    @AutoClose
    private final TopicFixture output =
            new TopicFixture(kafka, kafka.createTopic(Kafka.unique("copy"), 3), input.plans).manage();

    @Test
    void itsSourceIsWaitedForAndItsSinkFollowsThePlan() {
        Map<String, String> source = DocumentedSettings.read(PAGE, "`KafkaSource` needs");
        String group = source.get("group.id");
        ChildProcess flink = startJob(source);
        CheckedConsumers readers = output.consumerGroup(Map.of()).join(Duration.ofMillis(10));
        AlternatingProducers traffic = input.traffic(readers);
        RouterFixture.patiently()
                .failFast(() ->
                        assertThat(flink.process().isAlive()).as(flink::err).isTrue())
                .until(() -> !kafka.committed(group).isEmpty());

        JsonNode ofInput = input.json("resize", "--to-partitions", 5, "--strict", "--execute");
        JsonNode ofOutput = output.json("resize", "--to-partitions", 5, "--strict", "--execute");
        traffic.awaitTurns();
        traffic.close();

        assertThat(ofInput.get("groups").findValuesAsText("group")).containsExactly(group);
        assertThat(ofOutput.get("verified").findValuesAsText("code"))
                .contains("RECORDS_CLAIMED", "PRODUCERS_CONFIRMED");
        assertThat(readers.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
        assertThat(kafka.read(output.topic)).map(ConsumerRecord::partition).contains(3, 4);
    }

    /** Flink loads a job's classes by name, so they are compiled first. */
    private ChildProcess startJob(Map<String, String> source) {
        Path root = ChildProcess.projectRoot();
        String classPath = String.join(
                File.pathSeparator,
                root.resolve("testing/flink/target/lib") + "/*",
                root.resolve("partitioner/target/classes").toString(),
                folder.toString());
        ChildProcess.Result compiled = ChildProcess.run(ChildProcess.command(
                Path.of(System.getProperty("java.home"), "bin", "javac"),
                "-proc:none",
                "-cp",
                classPath,
                "-d",
                folder,
                root.resolve("testing/flink/CopyRecords.java")));
        assertThat(compiled.status()).as(compiled.err()).isZero();
        List<Object> words = new ArrayList<>(List.of(
                "-Xmx1g",
                "-XX:TieredStopAtLevel=1",
                "-Djava.io.tmpdir=" + folder,
                "-cp",
                classPath,
                "CopyRecords",
                kafka.broker().bootstrapServers(),
                input.topic,
                output.topic,
                "sink:ringroad.plan.topic=" + output.plans));
        source.forEach((name, value) -> words.add("source:" + name + "=" + value));
        DocumentedSettings.read(PAGE, "`KafkaSink` needs")
                .forEach((name, value) -> words.add("sink:" + name + "=" + value));
        return input.own(new ChildProcess(ChildProcess.java(words.toArray())));
    }
}
