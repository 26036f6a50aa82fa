package dev.ringroad.managed.kafka;

import dev.ringroad.cluster.ClientSettings;
import dev.ringroad.cluster.Cluster;
import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerConfig;

/** Makes the producers of a command, from the user's client settings. */
public record Writers(Cluster cluster, Map<String, String> settings) {
    private static final int PATIENCE_MS = 15_000;

    Producer<byte[], byte[]> plain() {
        return writer(Map.of());
    }

    /** It backs off for only a moment, since that is what it costs to go from one group's coordinator to the next. */
    Producer<byte[], byte[]> transactional(String id, long timeoutMs) {
        return transactional(id, timeoutMs, Map.of());
    }

    Producer<byte[], byte[]> transactional(String id, long timeoutMs, Map<String, ?> tuning) {
        Map<String, Object> all = new HashMap<>(Map.of(
                ProducerConfig.TRANSACTIONAL_ID_CONFIG,
                id,
                ProducerConfig.TRANSACTION_TIMEOUT_CONFIG,
                (int) Math.min(Integer.MAX_VALUE, timeoutMs),
                ProducerConfig.RETRY_BACKOFF_MS_CONFIG,
                2));
        all.putAll(tuning);
        return writer(all);
    }

    private Producer<byte[], byte[]> writer(Map<String, ?> more) {
        Map<String, Object> all = ClientSettings.connection(settings);
        all.put(ProducerConfig.ACKS_CONFIG, "all");
        all.put(ProducerConfig.ENABLE_IDEMPOTENCE_CONFIG, true);
        all.put(ProducerConfig.LINGER_MS_CONFIG, 0);
        all.put(ProducerConfig.COMPRESSION_TYPE_CONFIG, "none");
        all.put(ProducerConfig.ENABLE_METRICS_PUSH_CONFIG, false);
        all.put(ProducerConfig.REQUEST_TIMEOUT_MS_CONFIG, PATIENCE_MS / 3);
        all.put(ProducerConfig.DELIVERY_TIMEOUT_MS_CONFIG, PATIENCE_MS);
        all.put(
                ProducerConfig.MAX_BLOCK_MS_CONFIG,
                Math.max(PATIENCE_MS, cluster.callTimeout().toMillis()));
        all.putAll(more);
        return cluster.writer(all);
    }
}
