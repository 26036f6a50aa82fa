package dev.ringroad.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import org.apache.kafka.clients.consumer.CommitFailedException;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RebalanceInProgressException;
import org.apache.kafka.common.errors.RetriableException;

/** A group of plain consumers of {@link AlternatingProducers}, with a checker. As Spring does, they commit only where they have processed. */
public final class CheckedConsumers implements AutoCloseable {
    private final Kafka kafka;
    private final String topic;
    private final String group;
    private final Map<String, Object> settings =
            new HashMap<>(Map.of("metadata.max.age.ms", 500, "fetch.max.wait.ms", 50));
    private final DeliveryChecker checker = new DeliveryChecker();
    private final Map<TopicPartition, Long> done = new HashMap<>();
    private final List<Member> members = new ArrayList<>();
    private volatile IntPredicate stalled = partition -> false;
    private volatile Consumer<NumberedMessage> listener = message -> {};

    /** Makes a group with no members. They read committed unless the settings say otherwise. */
    public CheckedConsumers(Kafka kafka, String topic, Map<String, ?> more) {
        this.kafka = kafka;
        this.topic = topic;
        this.group = Objects.toString(more.get("group.id"), Kafka.unique("group"));
        settings.put("group.id", group);
        if (!more.containsKey("group.protocol")) {
            settings.put("heartbeat.interval.ms", 200);
        }
        settings.putAll(more);
    }

    public String group() {
        return group;
    }

    public DeliveryChecker checker() {
        return checker;
    }

    /** Adds a member that takes so long for each batch, and waits until it knows where it starts. */
    public CheckedConsumers join(Duration perBatch) {
        return add(new Member(perBatch, false));
    }

    /** Adds a consumer that assigns itself all partitions, as Flink does, so that the group shows no members. */
    public CheckedConsumers assignItself() {
        return add(new Member(Duration.ZERO, true));
    }

    /** Leaves these partitions unread. */
    public void stall(IntPredicate partitions) {
        stalled = partitions;
    }

    public void listen(Consumer<NumberedMessage> each) {
        listener = each;
    }

    /** Stops all members. Others can join afterwards. */
    @Override
    public void close() {
        members.forEach(member -> member.closed = true);
        members.forEach(member -> member.running.join());
        members.clear();
    }

    private CheckedConsumers add(Member member) {
        members.add(member);
        await().atMost(Kafka.PATIENCE).until(() -> member.positioned || member.running.isDone());
        return this;
    }

    /** After a failed commit Kafka repeats offsets, which is its own affair. */
    private synchronized void process(ConsumerRecord<byte[], byte[]> record) {
        TopicPartition partition = new TopicPartition(topic, record.partition());
        if (record.value() != null && record.offset() >= done.getOrDefault(partition, 0L)) {
            NumberedMessage message = NumberedMessage.parse(record.value());
            checker.processes(group, new String(record.key(), UTF_8), message.number());
            checker.finishes(group);
            listener.accept(message);
            done.put(partition, record.offset() + 1);
        }
    }

    private final class Member {
        private final Map<TopicPartition, OffsetAndMetadata> uncommitted = new HashMap<>();
        private final CompletableFuture<?> running;
        private volatile boolean positioned;
        private volatile boolean closed;

        Member(Duration perBatch, boolean itself) {
            running = CompletableFuture.runAsync(() -> run(perBatch, itself), task -> new Thread(task, group).start());
        }

        private void run(Duration perBatch, boolean itself) {
            try (KafkaConsumer<byte[], byte[]> consumer = kafka.consumer(settings)) {
                if (!itself) {
                    consumer.subscribe(List.of(topic));
                }
                while (!closed) {
                    try {
                        if (itself) {
                            consumer.assign(consumer.partitionsFor(topic).stream()
                                    .map(info -> new TopicPartition(topic, info.partition()))
                                    .toList());
                        }
                        poll(consumer, perBatch);
                    } catch (CommitFailedException | RebalanceInProgressException | RetriableException triedAgain) {
                        positioned = false;
                    }
                }
            }
        }

        private void poll(KafkaConsumer<byte[], byte[]> consumer, Duration perBatch) {
            IntPredicate skip = stalled;
            consumer.resume(consumer.paused().stream()
                    .filter(partition -> !skip.test(partition.partition()))
                    .toList());
            ConsumerRecords<byte[], byte[]> batch = consumer.poll(Duration.ofMillis(20));
            for (TopicPartition partition : batch.partitions()) {
                List<ConsumerRecord<byte[], byte[]>> records = batch.records(partition);
                if (skip.test(partition.partition())) {
                    consumer.seek(partition, records.get(0).offset());
                    consumer.pause(List.of(partition));
                } else {
                    LockSupport.parkNanos(perBatch.toNanos() * records.size() / batch.count());
                    records.forEach(CheckedConsumers.this::process);
                    uncommitted.put(
                            partition,
                            new OffsetAndMetadata(
                                    records.get(records.size() - 1).offset() + 1));
                }
            }
            uncommitted.keySet().retainAll(consumer.assignment());
            if (!uncommitted.isEmpty()) {
                consumer.commitSync(Map.copyOf(uncommitted), Duration.ofSeconds(5));
                uncommitted.clear();
            }
            if (!positioned && !consumer.assignment().isEmpty()) {
                consumer.assignment().forEach(consumer::position);
                positioned = true;
            }
        }
    }
}
