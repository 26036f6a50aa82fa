package dev.ringroad.system.topics;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.managed.plan.Step;
import dev.ringroad.system.fixture.DataSafety;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.AlternatingProducers;
import dev.ringroad.testkit.CheckedConsumers;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.Kafka;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** A growth from 4 to 5 partitions as release 0.2 left it, with the gate's record deleted, is finished. */
@Slow
@DataSafety
class DeletedGateIT {
    private static final String PLAN = """
            ringroad 1
            log %1$s
            topic %2$s 9 %3$s
            now slots 150 4 4 4 murmur2 false false
            since %2$s 0:0 1:0 2:0 3:0
            next slots 150 5 5 4 murmur2 false false
            previous slots 150 4 4 4 murmur2 false false
            change ringroad-change ringroad-command %4$s 0 0 %5$d true
            groups %6$s
            gates %7$s
            marks %2$s 0:0 1:0 2:0 3:0
            """;

    private final Kafka kafka = Kafka.shared();
    private final String gate = Kafka.unique("ringroad-gate");

    @AutoClose
    private final TopicFixture fixture = new TopicFixture(kafka, 4).manage();

    private final TopicPartition receiver = new TopicPartition(fixture.topic, 4);

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void beforeTheAnnouncement() {
        CheckedConsumers consumers = leaveOpen("shutting", 0);
        assertFinishedInOrder(consumers, fixture.traffic(consumers));
    }

    /** A command of 0.2 that stalled as it was shutting its gate does this when it wakes, whoever has taken the change over. */
    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void recordsThatAreDeletedBehindTodaysGateAreAFlaw() {
        CheckedConsumers consumers = fixture.consumerGroup(Map.of()).join(Duration.ZERO);
        AlternatingProducers traffic = fixture.traffic(consumers);
        ChildProcess command = fixture.startResize(5);
        fixture.awaitStep(command, Step.SHUTTING);
        consumers.stall(partition -> true);
        fixture.awaitStep(command, Step.SWITCHED);
        traffic.awaitTurns();
        Kafka.join(kafka.admin()
                .deleteRecords(Map.of(receiver, RecordsToDelete.beforeOffset(2)))
                .all());
        consumers.stall(partition -> false);

        assertThat(command.finish().status()).isOne();
        assertThat(fixture.status().get("findings").findValuesAsText("code")).contains("RECEIVER_TRIMMED");
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void afterTheAnnouncement() {
        CheckedConsumers consumers = leaveOpen("announced", 0);
        assertFinishedInOrder(consumers, fixture.traffic(consumers));
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void butNotAsAWholeOneIfAReceiverHasChangedItsLeaderSince() {
        leaveOpen("announced", -1);
        ResizeIT.assertFails(fixture.resize(5), "may have been out of order", "lost to a broker fault");
        assertThat(fixture.status().get("change").isNull()).isTrue();
    }

    private void assertFinishedInOrder(CheckedConsumers consumers, AlternatingProducers traffic) {
        ChildProcess.Result result = fixture.resize(5);
        ResizeIT.assertDone(result);
        assertThat(result.err()).contains("Release 0.2 began this change, and deleted", "did not store its --quiet");
        traffic.awaitTurns();
        traffic.close();
        assertThat(consumers.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
        assertThat(kafka.read(fixture.topic)).anyMatch(record -> record.partition() == 4);
    }

    private CheckedConsumers leaveOpen(String step, long receiverEpochs) {
        kafka.grow(fixture.topic, 5);
        KafkaProducer<byte[], byte[]> producer =
                kafka.producer(Map.of("transactional.id", gate, "transaction.timeout.ms", 900_000));
        producer.initTransactions();
        producer.beginTransaction();
        producer.send(new ProducerRecord<>(fixture.topic, receiver.partition(), null, null));
        producer.flush();
        producer.close(Duration.ZERO);
        Kafka.join(kafka.admin()
                .deleteRecords(Map.of(receiver, RecordsToDelete.beforeOffset(1)))
                .all());
        CheckedConsumers consumers = fixture.consumerGroup(Map.of());
        kafka.commit(consumers.group(), Map.of(receiver, new OffsetAndMetadata(1)));

        String plan = PLAN.formatted(
                        id(fixture.plans),
                        fixture.topic,
                        id(fixture.topic),
                        step,
                        receiverEpochs,
                        consumers.group(),
                        gate)
                + (step.equals("announced") ? "switch 3000\ngate " + fixture.topic + " 4:0\n" : "");
        kafka.write(Map.of(), Stream.of(Kafka.record(fixture.plans, "left-open", plan)));
        return consumers.join(Duration.ZERO);
    }

    private String id(String topic) {
        return Kafka.join(kafka.admin().describeTopics(List.of(topic)).allTopicNames())
                .get(topic)
                .topicId()
                .toString();
    }
}
