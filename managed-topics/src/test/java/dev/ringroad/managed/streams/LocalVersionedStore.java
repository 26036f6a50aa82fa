package dev.ringroad.managed.streams;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.managed.state.Row;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.metrics.Metrics;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.common.utils.Utils;
import org.apache.kafka.streams.processor.StateStoreContext;
import org.apache.kafka.streams.processor.TaskId;
import org.apache.kafka.streams.processor.internals.InternalProcessorContext;
import org.apache.kafka.streams.processor.internals.RecordBatchingStateRestoreCallback;
import org.apache.kafka.streams.processor.internals.metrics.StreamsMetricsImpl;
import org.apache.kafka.streams.state.Stores;
import org.apache.kafka.streams.state.VersionedBytesStore;

/** Streams' own versioned store, opened on a task's folder as a new process opens it. */
final class LocalVersionedStore implements AutoCloseable {
    private final Metrics metrics = new Metrics();
    private final VersionedBytesStore store = (VersionedBytesStore) Stores.persistentVersionedKeyValueStore(
                    "store", Duration.ofMillis(SimStore.HISTORY_MS), Duration.ofMillis(SimStore.HISTORY_MS / 3))
            .get();
    private RecordBatchingStateRestoreCallback restorer;

    LocalVersionedStore(Path folder) {
        StreamsMetricsImpl streamsMetrics = new StreamsMetricsImpl(metrics, "test", Time.SYSTEM);
        Object context = Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {InternalProcessorContext.class},
                (proxy, method, arguments) -> switch (method.getName()) {
                    case "metrics" -> streamsMetrics;
                    case "taskId" -> new TaskId(0, 0);
                    case "stateDir" -> folder.toFile();
                    case "appConfigs" ->
                        Map.of(
                                "metrics.recording.level",
                                "INFO",
                                "application.id",
                                "app",
                                "bootstrap.servers",
                                "127.0.0.1:1");
                    case "recordMetadata" -> Optional.empty();
                    case "register" -> restorer = (RecordBatchingStateRestoreCallback) arguments[1];
                    default -> method.getReturnType() == long.class ? (Object) 0L : null;
                });
        store.init((StateStoreContext) context, store);
    }

    /** What a restore does with a row depends on the last row of its batch, so the batches are of any size. */
    void restore(List<Row> rows, Random random) {
        int most = 1 << random.nextInt(10);
        int from = 0;
        while (from < rows.size()) {
            int to = Math.min(rows.size(), from + 1 + random.nextInt(most));
            restorer.restoreBatch(rows.subList(from, to).stream()
                    .map(LocalVersionedStore::asRecord)
                    .toList());
            from = to;
        }
    }

    /** Returns a key's value at a time, with the time from which that holds. */
    String get(String key, long time) {
        byte[] found = store.get(Bytes.wrap(key.getBytes(UTF_8)), time);
        return found == null
                ? null
                : ByteBuffer.wrap(found).getLong() + " " + new String(found, 8, found.length - 8, UTF_8);
    }

    @Override
    public void close() {
        store.close();
        metrics.close();
    }

    private static ConsumerRecord<byte[], byte[]> asRecord(Row row) {
        return new ConsumerRecord<>(
                "changelog",
                row.partition(),
                row.offset(),
                row.timestamp(),
                TimestampType.CREATE_TIME,
                0,
                0,
                row.key(),
                row.value() == null ? null : Utils.toArray(row.value()),
                new RecordHeaders(),
                Optional.empty());
    }
}
