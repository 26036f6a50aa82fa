package dev.ringroad.system.topics;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.system.fixture.Site;
import dev.ringroad.testkit.Audience;
import dev.ringroad.testkit.Child;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.Turns;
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
    private final Site site = new Site(kafka, 4).manage();

    private final TopicPartition receiver = new TopicPartition(site.topic, 4);

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void beforeTheAnnouncement() {
        Audience audience = leaveOpen("shutting", 0);
        assertFinishedInOrder(audience, site.traffic(audience));
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void afterTheAnnouncement() {
        Audience audience = leaveOpen("announced", 0);
        assertFinishedInOrder(audience, site.traffic(audience));
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void butNotAsAWholeOneIfAReceiverHasChangedItsLeaderSince() {
        leaveOpen("announced", -1);
        ResizeIT.assertFails(site.resize(5), "may have been out of order", "lost to a broker fault");
        assertThat(site.status().get("change").isNull()).isTrue();
    }

    private void assertFinishedInOrder(Audience audience, Turns traffic) {
        Child.Result result = site.resize(5);
        ResizeIT.assertDone(result);
        assertThat(result.err()).contains("Release 0.2 began this change, and deleted", "did not store its --quiet");
        traffic.awaitTurns();
        traffic.close();
        assertThat(audience.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
        assertThat(kafka.read(site.topic)).anyMatch(record -> record.partition() == 4);
    }

    private Audience leaveOpen(String step, long receiverEpochs) {
        kafka.grow(site.topic, 5);
        KafkaProducer<byte[], byte[]> producer =
                kafka.producer(Map.of("transactional.id", gate, "transaction.timeout.ms", 900_000));
        producer.initTransactions();
        producer.beginTransaction();
        producer.send(new ProducerRecord<>(site.topic, receiver.partition(), null, null));
        producer.flush();
        producer.close(Duration.ZERO);
        Kafka.join(kafka.admin()
                .deleteRecords(Map.of(receiver, RecordsToDelete.beforeOffset(1)))
                .all());
        Audience audience = site.audience(Map.of());
        kafka.commit(audience.group(), Map.of(receiver, new OffsetAndMetadata(1)));

        String plan =
                PLAN.formatted(id(site.plans), site.topic, id(site.topic), step, receiverEpochs, audience.group(), gate)
                        + (step.equals("announced") ? "switch 3000\ngate " + site.topic + " 4:0\n" : "");
        kafka.write(Map.of(), Stream.of(Kafka.record(site.plans, "left-open", plan)));
        return audience.join(Duration.ZERO);
    }

    private String id(String topic) {
        return Kafka.join(kafka.admin().describeTopics(List.of(topic)).allTopicNames())
                .get(topic)
                .topicId()
                .toString();
    }
}
