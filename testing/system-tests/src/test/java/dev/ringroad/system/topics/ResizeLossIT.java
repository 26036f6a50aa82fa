package dev.ringroad.system.topics;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.CheckedConsumers;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.RouterPipeline;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** Consumers that reset to the latest, as Java's do by default, get every record though they sleep through a resize. */
class ResizeLossIT {
    private static final int RECORDS = 300;

    private final Kafka kafka = Kafka.shared();
    private final String group = Kafka.unique("latest");

    @AutoClose
    private final TopicFixture topicFixture = new TopicFixture(kafka, 4).manage();

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aBusyMemberThatHoldsPartitionsWhichWereAddedByHand() {
        kafka.grow(topicFixture.topic, 6);
        KafkaConsumer<byte[], byte[]> busy = awaitPositions(member(), 6);
        ResizeIT.assertDone(topicFixture.resize(6));
        assertGetsAll(busy);
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aBusyMemberWhileTheCommandIsStoppedAndRunAgain() {
        KafkaConsumer<byte[], byte[]> busy = awaitPositions(member(), 4);
        CheckedConsumers unaware = unawareGroup();
        ChildProcess first = topicFixture.startResize(6);
        first.awaitOutput("group " + unaware.group() + " to be assigned");
        awaitPositions(busy, 6);
        first.close();
        unaware.close();

        ResizeIT.assertDone(topicFixture.resize(6));
        assertGetsAll(busy);
        assertThat(gateRecords())
                .as("the second command keeps the first one's gate")
                .hasSize(1);
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aBusyMemberWhileTheGateIsRenewed() {
        KafkaConsumer<byte[], byte[]> busy = awaitPositions(member(), 4);
        CheckedConsumers unaware = unawareGroup();
        ChildProcess command = topicFixture.startResize(6);
        command.awaitOutput("group " + unaware.group() + " to be assigned");
        awaitPositions(busy, 6);
        Kafka.join(kafka.admin()
                .fenceProducers(List.of(topicFixture.plan().change().gate().id()))
                .all());
        unaware.close();

        ResizeIT.assertDone(command.finish());
        assertGetsAll(busy);
        assertThat(gateRecords()).hasSize(2);
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aGroupThatIsLeftOut() {
        try (KafkaConsumer<byte[], byte[]> stopped = awaitPositions(member(), 4)) {
            stopped.commitSync();
        }
        CheckedConsumers waitedFor = topicFixture.consumerGroup(Map.of()).join(Duration.ZERO);
        CheckedConsumers neverCommits = topicFixture.consumerGroup(Map.of()).join(Duration.ZERO);
        ChildProcess.Result resized = topicFixture.resize(6, "--group", waitedFor.group());
        ResizeIT.assertDone(resized);
        assertThat(resized.out()).contains("Group " + neverCommits.group() + " has never committed");
        assertThat(kafka.committed(neverCommits.group()))
                .as("it would go back to them at each restart")
                .isEmpty();
        neverCommits.close();
        waitedFor.close();
        assertThat(kafka.committed(group).get(new TopicPartition(topicFixture.topic, 5)))
                .as("the offset just past the gate's record")
                .matches(offset -> offset != null && offset.offset() == 1);
        assertGetsAll(member());
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aVisibleGateStartsGroupsAtItsRecord() {
        try (KafkaConsumer<byte[], byte[]> stopped = awaitPositions(member(), 4)) {
            stopped.commitSync();
        }
        ResizeIT.assertDone(topicFixture.resize(6, "--visible-gate"));
        assertThat(kafka.committed(group)
                        .get(new TopicPartition(topicFixture.topic, 5))
                        .offset())
                .isZero();
        assertGetsAll(member());
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    @Slow
    void aRouterIsKnownToReadCommittedSoItStartsAtTheRecordAndDoesNotSpin() {
        try (RouterFixture routerFixture = new RouterFixture("a,b");
                TopicFixture input = new TopicFixture(kafka, routerFixture.pipeline.input()).manage()) {
            routerFixture.router("metadata.max.age.ms=300000");
            ChildProcess command = input.startResize(RouterPipeline.INPUT_PARTITIONS + 1);
            command.awaitOutput("to be assigned");
            TopicPartition added = new TopicPartition(input.topic, RouterPipeline.INPUT_PARTITIONS);
            RouterFixture.patiently()
                    .until(() -> kafka.committed(routerFixture.pipeline.name()).get(added) != null);
            assertThat(kafka.committed(routerFixture.pipeline.name()).get(added).offset())
                    .isZero();
        }
    }

    private KafkaConsumer<byte[], byte[]> member() {
        KafkaConsumer<byte[], byte[]> member = topicFixture.own(
                kafka.consumer(Map.of("group.id", group, "auto.offset.reset", "latest", "metadata.max.age.ms", 200)));
        member.subscribe(List.of(topicFixture.topic));
        return member;
    }

    /** Keeps the command at the shut gate for as long as it has a member. */
    private CheckedConsumers unawareGroup() {
        return topicFixture
                .consumerGroup(Map.of("metadata.max.age.ms", 300_000))
                .join(Duration.ZERO);
    }

    private static KafkaConsumer<byte[], byte[]> awaitPositions(KafkaConsumer<byte[], byte[]> member, int partitions) {
        RouterFixture.patiently().pollInSameThread().until(() -> {
            member.poll(Duration.ofMillis(50));
            return member.assignment().size() == partitions;
        });
        member.assignment().forEach(member::position);
        return member;
    }

    /** Writes records while the member does not poll, and then lets it read to the end. */
    private void assertGetsAll(KafkaConsumer<byte[], byte[]> member) {
        topicFixture.write(topicFixture.topic, topicFixture.managed(Map.of()), RECORDS);
        assertThat(readToTheEnd(member, 0, 6))
                .extracting(ConsumerRecord::partition)
                .hasSize(RECORDS)
                .contains(5);
    }

    /** Returns the aborted records that a reader with no group meets in one new partition. */
    private List<ConsumerRecord<byte[], byte[]>> gateRecords() {
        try (KafkaConsumer<byte[], byte[]> reader = kafka.consumer(Map.of("isolation.level", "read_uncommitted"))) {
            reader.assign(List.of(new TopicPartition(topicFixture.topic, 5)));
            return readToTheEnd(reader, 5, 6).stream()
                    .filter(record -> record.headers().lastHeader("ringroad.gate") != null)
                    .toList();
        }
    }

    private List<ConsumerRecord<byte[], byte[]>> readToTheEnd(
            KafkaConsumer<byte[], byte[]> consumer, int from, int to) {
        Map<TopicPartition, Long> ends = topicFixture.ends(IntStream.range(from, to));
        List<ConsumerRecord<byte[], byte[]>> records = new ArrayList<>();
        RouterFixture.patiently().pollInSameThread().until(() -> {
            consumer.poll(Duration.ofMillis(50)).forEach(records::add);
            return consumer.assignment().containsAll(ends.keySet())
                    && ends.entrySet().stream().allMatch(end -> consumer.position(end.getKey()) >= end.getValue());
        });
        return records;
    }
}
