package dev.ringroad;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.common.PartitionInfo;
import org.apache.kafka.common.errors.ApiException;
import org.apache.kafka.common.errors.InterruptException;

/**
 * Lets any thread ask the brokers for a topic's partition count. A partitioner cannot refresh its producer's metadata, so
 * the consumer of the plans asks, on its own thread.
 */
final class PartitionCountRequests {
    /** No plan is read meanwhile, and a switch is announced only seconds ahead. */
    private static final Duration REQUEST_TIMEOUT = Duration.ofSeconds(1);

    private final Map<String, CompletableFuture<Integer>> pending = new ConcurrentHashMap<>();

    /** Returns 0 if the topic does not exist, or if there is no answer in time. */
    int ask(String topic, long timeoutMs) {
        try {
            return pending.computeIfAbsent(topic, unused -> new CompletableFuture<>())
                    .get(timeoutMs, MILLISECONDS);
        } catch (TimeoutException | ExecutionException e) {
            return 0;
        } catch (InterruptedException e) {
            throw new InterruptException(e);
        }
    }

    /** Answers the open questions. A consumer keeps no metadata of topics that it does not read, so each answer is fresh. */
    void answerWith(Consumer<?, ?> consumer) {
        for (String topic : List.copyOf(pending.keySet())) {
            CompletableFuture<Integer> answer = requireNonNull(pending.remove(topic));
            try {
                List<PartitionInfo> partitions = consumer.partitionsFor(topic, REQUEST_TIMEOUT);
                answer.complete(partitions == null ? 0 : partitions.size());
            } catch (ApiException e) {
                answer.completeExceptionally(e);
            }
        }
    }
}
