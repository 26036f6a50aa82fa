package dev.ringroad.system.topics;

import static dev.ringroad.system.topics.ResizeIT.assertDone;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.cli.Cli;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.mapping.Placer;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.AlternatingProducers;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.Kafka;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** The history records that real changes leave. */
@Slow
class HistoryIT {
    private final Kafka kafka = Kafka.shared();

    @AutoClose
    private final TopicFixture fixture = new TopicFixture(kafka, 3).manage();

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void theOffsetsPartEachMovedKeysOldRecordsFromItsNewOnes() {
        assertThat(fixture.json("history").get("changes")).isEmpty();
        AlternatingProducers traffic = fixture.traffic();
        assertDone(fixture.resize(5));
        traffic.awaitTurns();
        traffic.close();

        JsonNode history = fixture.json("history");
        assertThat(history.get("warnings")).isEmpty();
        assertThat(history.get("changes")).hasSize(1);
        JsonNode change = history.at("/changes/0");
        Map<Integer, Long> cut = offsets(change.get("cut"));
        Map<Integer, Long> starts = offsets(change.get("starts"));
        assertThat(cut).containsOnlyKeys(0, 1, 2);
        assertThat(starts).isEqualTo(Map.of(3, 0L, 4, 0L));

        Placer after = Placer.of(fixture.plan().mapping());
        List<ConsumerRecord<byte[], byte[]>> records = kafka.read(fixture.topic);
        assertThat(records)
                .filteredOn(record -> after.partition(record.key()) != record.partition())
                .isNotEmpty()
                .allMatch(record -> record.offset() < cut.get(record.partition()));
        assertThat(records)
                .as("the cut is not simply the end")
                .anyMatch(record -> record.offset() >= cut.getOrDefault(record.partition(), Long.MAX_VALUE));
        assertThat(fixture.run("history").out())
                .contains(
                        "1 recorded change",
                        "from 3 to 5 partitions",
                        fixture.topic + "-0 at " + cut.get(0),
                        fixture.topic + "-4 at 0");
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aRecordIsDeletedOnlyOnceTheRecordsFromBeforeItAreGone() {
        fixture.write(fixture.topic, fixture.managed(Map.of()), 100);
        assertDone(fixture.resize(4));
        Map<TopicPartition, Long> beforeTheSecond = fixture.ends(IntStream.range(0, 3));
        fixture.write(fixture.topic, fixture.managed(Map.of()), 100);
        assertDone(fixture.resize(5));
        assertThat(fixture.json("history").findValuesAsText("to")).containsExactly("4", "5");

        Kafka.join(kafka.admin()
                .deleteRecords(beforeTheSecond.entrySet().stream()
                        .collect(toMap(Map.Entry::getKey, end -> RecordsToDelete.beforeOffset(end.getValue()))))
                .all());
        assertDone(fixture.resize(6));
        assertThat(fixture.json("history").findValuesAsText("to")).containsExactly("5", "6");
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aChangeThatIsReleasedAtOnceStillWaitsForLingeringRecordsBeforeItTakesItsCut() {
        try (KafkaProducer<byte[], byte[]> lingering = kafka.producer(fixture.managed(Map.of("linger.ms", 6_000)))) {
            ChildProcess command = fixture.startResize(5, "--quiet", "7s");
            lingering.send(Kafka.record(fixture.topic, "connect", "v"));
            lingering.flush();
            fixture.awaitStep(command, Step.ANNOUNCED);

            IntStream.range(0, 100).forEach(i -> lingering.send(Kafka.record(fixture.topic, "key-" + i, "v")));
            Cli.ok(fixture.command("release", "--execute"));
        }
        Map<Integer, Long> cut = offsets(fixture.json("history").at("/changes/0/cut"));
        Placer after = Placer.of(fixture.plan().mapping());
        assertThat(kafka.read(fixture.topic))
                .filteredOn(record -> after.partition(record.key()) != record.partition())
                .hasSizeGreaterThan(10)
                .allMatch(record -> record.offset() < cut.get(record.partition()));
    }

    static Map<Integer, Long> offsets(JsonNode list) {
        Map<Integer, Long> offsets = new HashMap<>();
        list.forEach(each ->
                offsets.put(each.get("partition").asInt(), each.get("offset").asLong()));
        return offsets;
    }
}
