package dev.ringroad;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.mapping;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Rule;
import dev.ringroad.plan.PlanText;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.Kafka;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.ZipFile;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The packaged jar, with nothing beside it but one version of kafka-clients and its logging. */
@Tag("slow")
class ClientVersionsIT {
    private static final Path TARGET = ChildProcess.projectRoot().resolve("partitioner/target");
    private static final Path JAR =
            TARGET.resolve("ringroad-partitioner-" + System.getProperty("project.version") + ".jar");

    private final Kafka kafka = Kafka.shared();

    @ParameterizedTest
    @ValueSource(strings = {"2.8.2", "3.9.1", "4.4.0"})
    void manyThreadsShareAProducerWhileItsTopicGrows(String version) {
        String keyed = kafka.createTopic(Kafka.unique("keyed"), 12);
        String keyless = kafka.createTopic(Kafka.unique("keyless"), 12);
        String classPath = classPath(version);

        ChildProcess.Result probe = ChildProcess.run(ChildProcess.java(
                "-cp", classPath, ProducerProbe.class.getName(), kafka.broker().bootstrapServers(), keyed, keyless));

        assertThat(probe.status()).as(probe.err()).isZero();
        assertThat(probe.err()).contains("Kafka version: " + version);
        assertThat(probe.err().lines().filter(line -> line.contains("ringroad.topic.")))
                .as("complaints of unused settings")
                .isEmpty();
        assertThat(probe.err().lines().filter(line -> line.contains("Topic " + keyed + " uses")))
                .hasSize(2);

        Placement grown = Placement.of(Map.of("ringroad.adopt.partitions", 12), keyed, 13);
        Map<String, List<Integer>> journeys = kafka.read(keyed).stream()
                .sorted(Comparator.comparingInt(record -> Integer.parseInt(new String(record.value(), UTF_8))))
                .collect(groupingBy(
                        record -> new String(record.key(), UTF_8),
                        mapping(ConsumerRecord::partition, Collectors.toList())));
        assertThat(journeys).hasSize(ProducerProbe.KEYS).allSatisfy((key, partitions) -> {
            byte[] bytes = key.getBytes(UTF_8);
            int old = org.apache.kafka.common.utils.Utils.toPositive(org.apache.kafka.common.utils.Utils.murmur2(bytes))
                    % 12;
            assertThat(partitions)
                    .isSorted()
                    .startsWith(old)
                    .endsWith(grown.partition(bytes))
                    .isSubsetOf(old, 12);
        });
        assertThat(kafka.read(keyless).stream()
                        .collect(groupingBy(ConsumerRecord::partition, counting()))
                        .values())
                .hasSize(12)
                .allSatisfy(records -> assertThat(records).isCloseTo(ProducerProbe.KEYLESS / 12, withinPercentage(10)));
    }

    @ParameterizedTest
    @ValueSource(strings = {"2.8.2", "3.9.1", "4.4.0"})
    void aManagedProducerSwitchesToAPartitionThatItsMetadataLacks(String version) {
        String topic = kafka.createTopic(Kafka.unique("managed"), 2);
        PlanTopic plans = PlanTopic.create(kafka, Kafka.unique("plans"));
        Mapping two = new Mapping(Rule.RING, 2);
        plans.plan(topic, 1, two);
        try (ChildProcess probe = startManagedProbe(version, plans, topic)) {
            probe.awaitOutput("follows its plan");
            kafka.grow(topic, 3);
            plans.write(
                    "switch",
                    PlanText.of("log")
                            .add("topic", topic, 2)
                            .add("now", two)
                            .add("next", new Mapping(Rule.RING, 3))
                            .add("switch", 200));
            ChildProcess.Result result = probe.finish();
            assertThat(result.out())
                    .as(result.err())
                    .contains("Reached 2", "Left: main")
                    .doesNotContain("ringroad", "kafka");
            assertThat(result.err()).contains("Kafka version: " + version).doesNotContain("WARN dev.ringroad", "ERROR");
        }
    }

    /** Clients before 4.0 ask twice about a record that opens a batch, as each of the probe's does. */
    @ParameterizedTest
    @ValueSource(strings = {"2.8.2", "3.9.1", "4.4.0"})
    void aManagedProducerClaimsEachRecordOnce(String version) {
        String topic = kafka.createTopic(Kafka.unique("managed"), 3);
        PlanTopic plans = PlanTopic.create(kafka, Kafka.unique("plans"));
        String answers = kafka.createTopic(plans.name() + "-answers", 1);
        plans.plan(topic, 1, new Mapping(Rule.RING, 2));
        plans.write(
                "roll-call-1",
                new PlanText()
                        .add("ringroad-roll-call", 1)
                        .add("topics", topic)
                        .add("round", 0)
                        .add("lasts", 600_000));
        try (ChildProcess probe = startManagedProbe(version, plans, topic)) {
            kafka.awaitRecords(1, answers);
            plans.plan(topic, 2, new Mapping(Rule.RING, 3));
            assertThat(probe.finish().out()).contains("Reached 2").doesNotContain("ringroad", "kafka");
        }

        List<ConsumerRecord<byte[], byte[]>> said = kafka.read(answers);
        assertThat(new String(said.get(said.size() - 1).value(), UTF_8))
                .contains(
                        "\nplaced " + kafka.read(topic).size() + "\n",
                        "\nclosed\n",
                        " kafka-clients " + version + " " + System.getProperty("project.version") + "\n");
    }

    @ParameterizedTest
    @ValueSource(strings = {"2.8.2", "3.9.1", "4.4.0"})
    void anOrderedConsumerReadsThroughAHistoryAndSaysWhomItWaitsFor(String version) {
        try (ResizedTopic topic = new ResizedTopic(kafka).through(4, 1, 3)) {
            ChildProcess.Result probe = ChildProcess.run(ChildProcess.java(
                    "-XX:TieredStopAtLevel=1",
                    "-cp",
                    classPath(version),
                    OrderedProbe.class.getName(),
                    kafka.broker().bootstrapServers(),
                    topic.plans.name(),
                    topic.name,
                    topic.checker.sent()));

            assertThat(probe.status()).as(probe.err()).isZero();
            probe.out()
                    .lines()
                    .map(line -> line.split(" "))
                    .forEach(words -> topic.checker.processes("probe", words[0], Integer.parseInt(words[1])));
            assertThat(topic.checker.verdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
            assertThat(probe.err())
                    .contains("Kafka version: " + version, "Holding [" + topic.name, "is committed up to offset")
                    .doesNotContain("WARN dev.ringroad", "ERROR");
        }
    }

    /** This client's metadata has no topic ids. */
    @Test
    void theOldestClientSaysWhyAPlannedPartitionIsMissing() {
        String topic = kafka.createTopic(Kafka.unique("managed"), 2);
        PlanTopic plans = PlanTopic.create(kafka, Kafka.unique("plans"));
        plans.plan(topic, 1, new Mapping(Rule.RING, 3));
        try (ChildProcess probe = startManagedProbe("2.8.2", plans, topic)) {
            assertThat(probe.finish().err()).contains("needs 3 partitions, but it has 2", "deleted and made again");
        }
    }

    private ChildProcess startManagedProbe(String version, PlanTopic plans, String topic) {
        return new ChildProcess(ChildProcess.java(
                "-cp",
                classPath(version),
                ManagedProbe.class.getName(),
                kafka.broker().bootstrapServers(),
                plans.name(),
                topic,
                2));
    }

    private static String classPath(String version) {
        return Stream.of(
                        JAR.toString(),
                        "test-classes",
                        "clients/kafka-clients-" + version + ".jar",
                        "clients/slf4j-api-1.7.36.jar",
                        "clients/slf4j-simple-1.7.36.jar")
                .map(entry -> TARGET.resolve(entry).toString())
                .collect(joining(File.pathSeparator));
    }

    @Test
    void theJarIsSmallAndRunsOnJava11() throws IOException {
        try (ZipFile jar = new ZipFile(JAR.toFile())) {
            // The target of 100 kB holds only for what producers load. An entry's name is in two headers of 76 bytes in
            // all.
            long forReaders = jar.stream()
                    .filter(
                            entry -> entry.getName()
                                    .matches(
                                            "dev/ringroad/(history/|Ordered|HeldPartitions|GroupProgress|RecordProbe|HistoryReader|ManagedStream).*"))
                    .mapToLong(entry -> entry.getCompressedSize()
                            + 76
                            + 2L * entry.getName().length())
                    .sum();
            assertThat(Files.size(JAR) - forReaders).isLessThan(100_000);
            assertThat(forReaders).isLessThan(30_000);
            assertThat(jar.stream().filter(entry -> entry.getName().endsWith(".class")))
                    .isNotEmpty()
                    .allSatisfy(entry -> {
                        assertThat(entry.getName()).startsWith("dev/ringroad/");
                        assertThat(jar.getInputStream(entry).readNBytes(8)[7]).isEqualTo((byte) 55);
                    });
        }
    }
}
