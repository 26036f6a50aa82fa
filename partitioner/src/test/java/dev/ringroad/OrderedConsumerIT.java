package dev.ringroad;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.ringroad.plan.PlanText;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.Kafka;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.WakeupException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Execution(ExecutionMode.CONCURRENT)
class OrderedConsumerIT {
    private static final Duration MOMENT = Duration.ofMillis(50);

    private final Kafka kafka = Kafka.shared();

    @AutoClose
    private final ResizedTopic topic = new ResizedTopic(kafka);

    private final Map<String, Object> inGroup = Map.of("group.id", topic.name);

    @Test
    void thePlainConsumerIsOutOfOrderOnTheseTopics() {
        topic.through(4, 1, 3);
        try (Consumer<byte[], byte[]> plain = kafka.consumer(Map.of())) {
            plain.assign(topic.partitions);
            readAll(plain, records -> {});
        }
        assertThat(topic.checker.verdict().outOfOrder()).isPositive();
    }

    @ParameterizedTest
    @ValueSource(strings = {"classic", "consumer"})
    void aGroupThatCommitsOnlyWhatItHasProcessedGetsEachKeyInOrder(String protocol) {
        topic.through(4, 1, 3, 2, 4);
        Map<String, Object> settings = Map.of("group.id", topic.name, "group.protocol", protocol);
        try (Consumer<byte[], byte[]> consumer = ordered(settings)) {
            consumer.subscribe(List.of(topic.name));
            readAll(consumer, records -> commit(consumer, records));
        }
        assertClean();
    }

    @Test
    void withNoGroupItGoesByItsOwnPositions() {
        topic.through(4, 1, 3);
        try (Consumer<byte[], byte[]> consumer = ordered(Map.of())) {
            consumer.assign(topic.partitions);
            readAll(consumer, records -> {});
        }
        assertClean();
    }

    @Test
    void withNoGroupItFailsIfItLacksAGiver() {
        topic.through(4);
        try (Consumer<byte[], byte[]> consumer = ordered(Map.of())) {
            consumer.assign(topic.partitions.subList(2, 4));
            assertThatThrownBy(() -> consumer.poll(Kafka.PATIENCE))
                    .isInstanceOf(KafkaException.class)
                    .hasMessageContainingAll(topic.name + "-0", "Assign that partition");
        }
    }

    @Test
    void recordsThatRetentionHasRemovedCountAsRead() {
        topic.through(4);
        Kafka.join(kafka.admin()
                .deleteRecords(topic.partitions.subList(0, 2).stream()
                        .collect(toMap(giver -> giver, giver -> RecordsToDelete.beforeOffset(-1))))
                .all());
        try (Consumer<byte[], byte[]> consumer = ordered(Map.of())) {
            consumer.assign(topic.partitions.subList(2, 4));
            assertThat(consumer.poll(Kafka.PATIENCE)).isNotEmpty();
        }
    }

    @Test
    void aSeekBackHoldsKeysAgainThoughTheGroupHasCommittedEverything() {
        topic.through(4, 1, 3);
        kafka.commit(
                topic.name,
                topic.ends().entrySet().stream()
                        .collect(toMap(Map.Entry::getKey, end -> new OffsetAndMetadata(end.getValue()))));
        try (Consumer<byte[], byte[]> consumer = ordered(inGroup)) {
            consumer.subscribe(List.of(topic.name));
            pollUntil(consumer, () -> consumer.assignment().size() == 4, records -> {});
            consumer.seekToBeginning(topic.partitions);
            readAll(consumer, records -> commit(consumer, records));
        }
        assertClean();
    }

    @Test
    void recordsThatItsUserSeeksPastCountAsRead() {
        topic.through(1);
        TopicPartition giver = topic.partitions.get(1);
        try (Consumer<byte[], byte[]> consumer = ordered(Map.of("group.id", topic.name, "max.poll.records", 1))) {
            consumer.subscribe(List.of(topic.name));
            pollUntil(
                    consumer,
                    () -> consumer.assignment().contains(giver) && consumer.position(giver) > 0,
                    records -> commit(consumer, records));
            long skipped = kafka.read(topic.name).stream()
                    .filter(record -> record.partition() == 1 && record.offset() >= consumer.position(giver))
                    .count();
            consumer.seekToEnd(List.of(giver));
            pollUntil(consumer, () -> topic.checker.verdict().lost() == skipped, records -> {});
            assertThat(skipped).isPositive();
        }
    }

    @Test
    void aGroupThatStartsAtTheLatestIsNotHeldByPartitionsThatItNeverReads() {
        topic.through(4, 1);
        try (Consumer<byte[], byte[]> consumer =
                ordered(Map.of("group.id", topic.name, "auto.offset.reset", "latest"))) {
            consumer.assign(topic.partitions.subList(0, 1));
            consumer.position(topic.partitions.get(0));
            topic.round();
            assertThat(consumer.poll(Kafka.PATIENCE)).isNotEmpty();
        }
    }

    @Test
    void theUsersPausesAreKeptApartFromItsOwn() {
        topic.through(4);
        TopicPartition paused = topic.partitions.get(2);
        TopicPartition resumed = topic.partitions.get(3);
        KafkaConsumer<byte[], byte[]> plain = kafka.consumer(inGroup);
        try (Consumer<byte[], byte[]> consumer = OrderedConsumer.wrap(plain, topic.settings(inGroup))) {
            consumer.subscribe(List.of(topic.name));
            pollUntil(consumer, () -> plain.paused().size() == 2 && isRead(plain, 0, 1), records -> {});
            assertThat(consumer.paused()).isEmpty();
            assertThat(consumer.currentLag(resumed)).hasValue(0);

            consumer.pause(List.of(paused, resumed));
            consumer.resume(List.of(resumed));
            assertThat(consumer.paused()).containsExactly(paused);
            assertThat(plain.paused()).containsExactlyInAnyOrder(paused, resumed);

            consumer.commitSync();
            pollUntil(consumer, () -> isRead(plain, 3), records -> {});
            assertThat(consumer.position(paused)).isZero();

            consumer.resume(List.of(paused));
            readAll(consumer, records -> {});
        }
        assertClean();
    }

    @Test
    void neitherItsCommitsNorItsNextOffsetsPassARecordThatIsHeld() {
        topic.through(1);
        TopicPartition receiver = topic.partitions.get(0);
        Map<String, Object> committing = Map.of("group.id", topic.name, "enable.auto.commit", true);
        ConsumerRecords<byte[], byte[]> records;
        try (Consumer<byte[], byte[]> consumer = ordered(committing)) {
            consumer.assign(List.of(receiver));
            records = consumer.poll(Kafka.PATIENCE);
        }
        long firstHeld = kafka.read(topic.name).stream()
                .filter(record -> record.partition() == 0 && record.value()[0] == '1')
                .mapToLong(ConsumerRecord::offset)
                .min()
                .orElseThrow();
        assertThat(records).isNotEmpty().allMatch(record -> record.value()[0] == '0');
        assertThat(records.nextOffsets().get(receiver).offset()).isEqualTo(firstHeld);
        assertThat(kafka.committed(topic.name).get(receiver).offset()).isEqualTo(firstHeld);
    }

    @Test
    void aChangeThatIsStillOpenHoldsItsReceiversUntilItHasACut() {
        topic.through();
        Runnable close = topic.announce(4);
        topic.round();
        KafkaConsumer<byte[], byte[]> plain = kafka.consumer(Map.of());
        try (Consumer<byte[], byte[]> consumer = OrderedConsumer.wrap(plain, topic.settings(Map.of()))) {
            consumer.assign(topic.partitions);
            pollUntil(consumer, () -> plain.paused().size() == 2 && isRead(plain, 0, 1), records -> {});
            assertThat(consumer.poll(Duration.ofMillis(300))).isEmpty();
            close.run();
            readAll(consumer, records -> {});
        }
        assertClean();
    }

    @Test
    void aPartitionThatIsAddedAfterItsTopicWasLookedAtIsNotTakenForMissing() {
        HistoryReader reader = new HistoryReader(topic.settings(Map.of()), topic.plans.name(), news -> {});
        try {
            assertThat(reader.endOffset(topic.partitions.get(0))).isZero();
            kafka.grow(topic.name, 5);
            assertThat(reader.endOffset(new TopicPartition(topic.name, 4))).isZero();
            assertThat(reader.endOffset(new TopicPartition(topic.name, 5))).isEqualTo(-1);
        } finally {
            reader.close();
        }
    }

    @Test
    void withNoPlanTopicItIsThePlainConsumer() {
        topic.through();
        try (Consumer<byte[], byte[]> consumer = ordered(Map.of("ringroad.plan.topic", Kafka.unique("missing")))) {
            consumer.assign(topic.partitions);
            readAll(consumer, records -> {});
            consumer.wakeup();
            assertThatThrownBy(() -> consumer.poll(Kafka.PATIENCE)).isInstanceOf(WakeupException.class);
        }
        assertClean();
    }

    @Test
    void aHistoryOfANewerReleaseFailsThePollAndLosesNoRecord() {
        topic.through();
        topic.plans.write(
                "history-new", new PlanText().add("ringroad-history", 2).add("topic", topic.name, 9, "id"));
        try (Consumer<byte[], byte[]> consumer = ordered(Map.of())) {
            consumer.assign(topic.partitions);
            assertThatThrownBy(() -> consumer.poll(Kafka.PATIENCE))
                    .hasMessageContainingAll(topic.name, "upgrade Ringroad");
            assertThat(topic.partitions).allMatch(partition -> consumer.position(partition) == 0);
        }
    }

    private Consumer<byte[], byte[]> ordered(Map<String, ?> more) {
        Map<String, Object> settings = topic.settings(more);
        return OrderedConsumer.wrap(kafka.consumer(settings), settings);
    }

    private boolean isRead(Consumer<?, ?> consumer, int... partitions) {
        return IntStream.of(partitions)
                .allMatch(index ->
                        consumer.currentLag(topic.partitions.get(index)).equals(OptionalLong.of(0)));
    }

    private void readAll(Consumer<byte[], byte[]> consumer, java.util.function.Consumer<ConsumerRecords<?, ?>> after) {
        pollUntil(consumer, () -> topic.checker.verdict().lost() == 0, after);
    }

    /** The partitions of a poll are processed last first, since a user may take them in any order. */
    private void pollUntil(
            Consumer<byte[], byte[]> consumer,
            Callable<Boolean> done,
            java.util.function.Consumer<ConsumerRecords<?, ?>> after) {
        await().atMost(Kafka.PATIENCE)
                .pollInSameThread()
                .pollInterval(Duration.ofMillis(1))
                .until(() -> {
                    ConsumerRecords<byte[], byte[]> records = consumer.poll(MOMENT);
                    for (int index = 3; index >= 0; index--) {
                        records.records(topic.partitions.get(index))
                                .forEach(record -> topic.checker.processes(
                                        "reader",
                                        new String(record.key(), UTF_8),
                                        Integer.parseInt(new String(record.value(), UTF_8))));
                    }
                    after.accept(records);
                    return done.call();
                });
    }

    private static void commit(Consumer<?, ?> consumer, ConsumerRecords<?, ?> records) {
        Map<TopicPartition, OffsetAndMetadata> offsets = new HashMap<>();
        records.forEach(record -> offsets.put(
                new TopicPartition(record.topic(), record.partition()), new OffsetAndMetadata(record.offset() + 1)));
        consumer.commitSync(offsets);
    }

    private void assertClean() {
        assertThat(topic.checker.verdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
    }
}
