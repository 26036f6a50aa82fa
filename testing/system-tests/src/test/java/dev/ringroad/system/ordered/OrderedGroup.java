package dev.ringroad.system.ordered;

import dev.ringroad.OrderedConsumer;
import dev.ringroad.system.fixture.Repeating;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.NumberedMessage;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRebalanceListener;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RebalanceInProgressException;

/** A group of ordered consumers, each on a thread of its own, that commit what they have processed. */
final class OrderedGroup implements AutoCloseable {
    final String name = Kafka.unique("ordered");
    final DeliveryChecker checker = new DeliveryChecker();

    private final TopicFixture fixture;
    private final Map<String, Object> settings;
    private final List<Member> members = new ArrayList<>();

    OrderedGroup(TopicFixture fixture, Map<String, ?> more) {
        this.fixture = fixture;
        this.settings = fixture.kafka.settings(Map.of(
                "group.id",
                name,
                "ringroad.plan.topic",
                fixture.plans,
                "auto.offset.reset",
                "earliest",
                "isolation.level",
                "read_committed",
                "metadata.max.age.ms",
                500,
                "max.poll.records",
                50));
        settings.putAll(more);
    }

    /** Adds a member that takes so long over each poll's records. */
    OrderedGroup join(Duration slowness) {
        members.add(new Member(slowness));
        return this;
    }

    void leave(int member) {
        members.remove(member).close();
    }

    @Override
    public void close() {
        while (!members.isEmpty()) {
            leave(0);
        }
    }

    private final class Member implements ConsumerRebalanceListener {
        private final String id = Kafka.unique("member");
        private final Consumer<byte[], byte[]> consumer =
                OrderedConsumer.wrap(fixture.kafka.consumer(settings), settings);
        private final Map<TopicPartition, OffsetAndMetadata> processed = new HashMap<>();
        private final Repeating polling;

        Member(Duration slowness) {
            consumer.subscribe(List.of(fixture.topic), this);
            polling = new Repeating(Duration.ZERO, turn -> poll(slowness));
        }

        @Override
        public void onPartitionsRevoked(Collection<TopicPartition> partitions) {
            commit();
        }

        @Override
        public void onPartitionsAssigned(Collection<TopicPartition> partitions) {}

        void close() {
            try {
                polling.close();
            } finally {
                consumer.close();
            }
        }

        private void poll(Duration slowness) {
            ConsumerRecords<byte[], byte[]> records = consumer.poll(Duration.ofMillis(100));
            LockSupport.parkNanos(records.isEmpty() ? 0 : slowness.toNanos());
            for (ConsumerRecord<byte[], byte[]> record : records) {
                if (record.key() != null) {
                    NumberedMessage message = NumberedMessage.parse(record.value());
                    checker.processes(id, message.key(), message.number());
                }
                processed.put(
                        new TopicPartition(record.topic(), record.partition()),
                        new OffsetAndMetadata(record.offset() + 1));
            }
            checker.finishes(id);
            commit();
        }

        private void commit() {
            try {
                consumer.commitSync(processed);
                processed.clear();
            } catch (RebalanceInProgressException e) {
                // The next poll commits them, or the revocation in it.
            }
        }
    }
}
