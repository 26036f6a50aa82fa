package dev.ringroad.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.testkit.Kafka;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Both partitions hold a, b and c, a commit marker, an aborted x, and an abort marker. */
class RangeReaderIT {
    private static final long END = 6;

    private final Kafka kafka = Kafka.shared();
    private final String topic = kafka.createTopic(Kafka.unique("ranges"), 2);

    @AutoClose
    private final Cluster cluster = new Cluster(kafka.settings(Map.of()));

    @BeforeEach
    void write() {
        try (KafkaProducer<byte[], byte[]> producer = kafka.producer(Map.of("transactional.id", topic))) {
            producer.initTransactions();
            send(producer, "a", "b", "c");
            producer.commitTransaction();
            send(producer, "x");
            producer.abortTransaction();
        }
    }

    @Test
    void aReadGoesOnFromADeclinedRecordAndEndsPastTheMarkers() {
        Topic described = cluster.topics().get(topic);
        List<String> offered = new ArrayList<>();
        try (RangeReader reader = new RangeReader(cluster)) {
            long declinedAt = reader.read(described, 0, 0, END, Kafka.PATIENCE, record -> record.offset() < 1);
            long reached = reader.read(
                    described,
                    0,
                    declinedAt,
                    END,
                    Kafka.PATIENCE,
                    record -> offered.add(new String(record.value(), UTF_8)));

            assertThat(List.of(declinedAt, reached)).containsExactly(1L, END);
            assertThat(offered).containsExactly("b", "c");
        }
    }

    /** The records are gone from the brokers by the second read, so it can have them only from the first fetch. */
    @Test
    void aReadThatGoesOnFromTheLastFetchesNothingAgain() {
        Topic described = cluster.topics().get(topic);
        List<Long> offsets = new ArrayList<>();
        try (RangeReader reader = new RangeReader(cluster)) {
            reader.read(described, 0, 0, 1, Kafka.PATIENCE, record -> offsets.add(record.offset()));
            Kafka.join(kafka.admin()
                    .deleteRecords(Map.of(new TopicPartition(topic, 0), RecordsToDelete.beforeOffset(3)))
                    .all());
            reader.read(described, 0, 1, 3, Kafka.PATIENCE, record -> offsets.add(record.offset()));
        }

        assertThat(offsets).containsExactly(0L, 1L, 2L);
    }

    /** The first read leaves records of one partition in hand, and the second must drop them to poll the other. */
    @Test
    void readingOnSkipsNoRecordThatWasFetchedAndDropped() {
        List<String> offered = new ArrayList<>();
        try (RangeReader reader = RangeReader.bulk(cluster, IsolationLevel.READ_COMMITTED)) {
            for (int[] range : new int[][] {{0, 0, 1}, {0, 1, 2}, {1, 0, 3}, {0, 2, 3}, {0, 0, 1}}) {
                reader.readOn(
                        List.of(new OffsetRange(new TopicPartition(topic, range[0]), range[1], range[2])),
                        (unused, record) -> offered.add(record.partition() + ":" + record.offset()),
                        () -> true);
            }
        }

        assertThat(offered).containsExactly("0:0", "0:1", "1:0", "1:1", "1:2", "0:2", "0:0");
    }

    @ParameterizedTest
    @CsvSource({"READ_COMMITTED, abc", "READ_UNCOMMITTED, abcx"})
    void aDeclinedRecordEndsOnlyItsOwnPartition(IsolationLevel isolation, String expected) {
        OffsetRange whole = new OffsetRange(new TopicPartition(topic, 0), 0, END);
        OffsetRange declined = new OffsetRange(new TopicPartition(topic, 1), 1, END);
        StringBuilder values = new StringBuilder();
        long start = System.nanoTime();
        try (RangeReader reader = RangeReader.bulk(cluster, isolation)) {
            reader.read(
                    List.of(whole, declined),
                    (range, record) -> {
                        if (record.partition() == 1) {
                            return record.offset() < 2;
                        }
                        values.append(UTF_8.decode(record.value()));
                        return true;
                    },
                    () -> System.nanoTime() - start < Kafka.PATIENCE.toNanos());
        }

        assertThat(values).hasToString(expected);
        assertThat(List.of(whole.position(), declined.position())).containsExactly(END, 2L);
    }

    private void send(KafkaProducer<byte[], byte[]> producer, String... values) {
        producer.beginTransaction();
        for (String value : values) {
            for (int partition = 0; partition < 2; partition++) {
                var unused = producer.send(new ProducerRecord<>(topic, partition, null, value.getBytes(UTF_8)));
            }
        }
        producer.flush();
    }
}
