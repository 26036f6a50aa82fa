package dev.ringroad.managed.kafka;

import static java.util.stream.Collectors.toMap;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.OffsetRange;
import dev.ringroad.cluster.RangeReader;
import dev.ringroad.managed.compacted.StateWorld;
import dev.ringroad.managed.state.Row;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.header.Header;

/** Reads the rows of compacted topics. Not thread-safe. */
final class RowReader implements AutoCloseable {
    private final Cluster cluster;

    private final RangeReader reader;
    private boolean declined;

    RowReader(Cluster cluster, boolean committed) {
        this.cluster = cluster;

        this.reader =
                RangeReader.bulk(cluster, committed ? IsolationLevel.READ_COMMITTED : IsolationLevel.READ_UNCOMMITTED);
    }

    /** As {@link StateWorld.Reader#read}. */
    Map<Integer, Long> read(
            String topic, Map<Integer, Long> from, Map<Integer, Long> to, long millis, Predicate<Row> take) {
        List<OffsetRange> ranges = to.entrySet().stream()
                .map(end -> new OffsetRange(
                        new TopicPartition(topic, end.getKey()), from.getOrDefault(end.getKey(), 0L), end.getValue()))
                .toList();
        long start = System.nanoTime();
        declined = false;
        KafkaCalls.run(
                cluster,
                () -> reader.readOn(
                        ranges,
                        (range, record) -> offer(record, take),
                        () -> !declined && System.nanoTime() - start < TimeUnit.MILLISECONDS.toNanos(millis)));
        return ranges.stream().collect(toMap(range -> range.partition.partition(), OffsetRange::position));
    }

    @Override
    public void close() {
        reader.close();
    }

    /** A record with no key is from before the topic was compacted, and Kafka's cleaner drops it too. */
    private boolean offer(ConsumerRecord<byte[], ByteBuffer> record, Predicate<Row> take) {
        if (!declined && record.key() != null && record.headers().lastHeader(UserRecords.GATE_HEADER) == null) {
            List<Row.Header> headers = new ArrayList<>();
            for (Header header : record.headers()) {
                headers.add(new Row.Header(header.key(), header.value()));
            }
            declined = !take.test(new Row(
                    record.partition(), record.offset(), record.key(), record.value(), record.timestamp(), headers));
        }
        return !declined;
    }
}
