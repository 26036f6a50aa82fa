package dev.ringroad.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toSet;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.kafka.clients.consumer.CommitFailedException;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RebalanceInProgressException;
import org.apache.kafka.common.errors.RetriableException;

/** A plain consumer that reports to a checker, commits "last record + 1" after each batch, and can be made to fail. */
public final class CheckedWorker implements AutoCloseable {
    private final String topic;
    private final DeliveryChecker checker;
    private final Function<ConsumerRecord<byte[], byte[]>, NumberedMessage> reader;
    private final KafkaConsumer<byte[], byte[]> consumer;
    private final Map<TopicPartition, OffsetAndMetadata> done = new HashMap<>();
    private final Thread thread = new Thread(this::run);
    private volatile Consumer<NumberedMessage> listener = message -> {};
    private volatile Duration batchTime = Duration.ZERO;
    private volatile boolean stalling;
    private volatile boolean stalled;
    private volatile boolean dying;
    private volatile boolean closed;

    private volatile Set<String> topics;
    private volatile Set<String> assignedTopics = Set.of();
    private volatile int commitShortBy;
    private boolean uncommitted;

    /** Starts to consume. The function says which key's record it has, and which number. */
    public CheckedWorker(
            Kafka kafka,
            String topic,
            Map<String, ?> settings,
            DeliveryChecker checker,
            Function<ConsumerRecord<byte[], byte[]>, NumberedMessage> reader) {
        Map<String, Object> all = new HashMap<>(Map.of("group.id", topic, "fetch.max.wait.ms", 20));
        all.putAll(settings);
        if (!all.containsKey("group.protocol")) {
            all.put("heartbeat.interval.ms", 200);
        }
        this.topic = topic;
        this.topics = Set.of(topic);
        this.checker = checker;
        this.reader = reader;
        this.consumer = kafka.consumer(all);
        thread.setDaemon(true);
        thread.start();
    }

    public CheckedWorker awaitAssigned() {
        await().atMost(Kafka.PATIENCE).pollInterval(Duration.ofMillis(10)).until(() -> assignedTopics.equals(topics));
        return this;
    }

    /** Subscribes to an empty topic too, and waits until it is assigned. */
    public void alsoRead(String other) {
        topics = Set.of(topic, other);
        awaitAssigned();
    }

    /** Commits the last record's offset instead of the next, as several clients have. */
    public void commitOneShort() {
        commitShortBy = 1;
    }

    /** Makes each batch of up to 500 records take this long. */
    public void slow(Duration perBatch) {
        batchTime = perBatch;
    }

    public void listen(Consumer<NumberedMessage> each) {
        listener = each;
    }

    /** Stops processing, with all so far committed, but stays in its group. */
    public void stall() {
        stalling = true;
        await().atMost(Kafka.PATIENCE).pollInterval(Duration.ofMillis(10)).until(() -> stalled);
    }

    public void resume() {
        stalling = false;
        await().atMost(Kafka.PATIENCE).pollInterval(Duration.ofMillis(10)).until(() -> !stalled);
    }

    /** Processes one more batch, if there is one and it is not stalled, and then leaves without committing it. */
    public void die() {
        dying = true;
        join();
    }

    @Override
    public void close() {
        closed = true;
        join();
    }

    private void join() {
        await().atMost(Kafka.PATIENCE).pollInterval(Duration.ofMillis(10)).until(() -> !thread.isAlive());
    }

    private void run() {
        try (consumer) {
            while (!closed) {
                if (!consumer.subscription().equals(topics)) {
                    consumer.subscribe(topics);
                }
                boolean last = dying && !uncommitted;
                boolean stall = stalling;
                consumer.resume(stall ? Set.of() : consumer.paused());
                consumer.pause(stall ? consumer.assignment() : Set.of());
                ConsumerRecords<byte[], byte[]> batch = consumer.poll(Duration.ofMillis(20));
                assignedTopics = consumer.assignment().stream()
                        .map(TopicPartition::topic)
                        .collect(toSet());
                if (stall) {
                    // A rebalance ends the pause.
                    batch.partitions()
                            .forEach(partition -> consumer.seek(
                                    partition, batch.records(partition).get(0).offset()));
                } else {
                    process(batch);
                }
                if (last) {
                    checker.dies(topic);
                    return;
                }
                commit();
                stalled = stall && !uncommitted;
            }
        }
    }

    private void process(ConsumerRecords<byte[], byte[]> batch) {
        for (ConsumerRecord<byte[], byte[]> record : batch) {
            TopicPartition partition = new TopicPartition(topic, record.partition());
            // After a failed commit Kafka repeats offsets. That is the worker's own affair, and not the router's.
            if (!done.containsKey(partition)
                    || record.offset() >= done.get(partition).offset()) {
                NumberedMessage message = reader.apply(record);
                checker.processes(topic, new String(record.key(), UTF_8), message.number());
                listener.accept(message);
                done.put(partition, new OffsetAndMetadata(record.offset() + 1));
                uncommitted = true;
            }
        }
        LockSupport.parkNanos(batch.isEmpty() ? 0 : batchTime.toNanos());
    }

    private void commit() {
        if (uncommitted) {
            checker.finishes(topic);
            try {
                Map<TopicPartition, OffsetAndMetadata> offsets = new HashMap<>(done);
                offsets.replaceAll((partition, next) -> new OffsetAndMetadata(next.offset() - commitShortBy));
                consumer.commitSync(offsets, Duration.ofSeconds(5));
                uncommitted = false;
            } catch (CommitFailedException | RebalanceInProgressException | RetriableException triedAgainAfterThePoll) {
                uncommitted = true;
            }
        }
    }
}
