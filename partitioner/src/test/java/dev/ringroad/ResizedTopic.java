package dev.ringroad;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import dev.ringroad.mapping.Rule;
import dev.ringroad.plan.PlanText;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.Kafka;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;

/**
 * A topic of four partitions whose history a test writes by hand. A record's value is its round. Each round is a transaction
 * with an aborted one after it, so that nobody's last record lies just before a cut.
 */
final class ResizedTopic implements AutoCloseable {
    static final int KEYS = 200;

    final String name;
    final PlanTopic plans;
    final List<TopicPartition> partitions;
    final DeliveryChecker checker = new DeliveryChecker();

    private final Kafka kafka;
    private final Producer<byte[], byte[]> producer;
    private Mapping mapping = new Mapping(Rule.RING, 4).resized(2);
    private int revision;

    ResizedTopic(Kafka kafka) {
        this.kafka = kafka;
        this.name = kafka.createTopic(Kafka.unique("resized"), 4);
        this.plans = PlanTopic.create(kafka, Kafka.unique("plans"));
        this.partitions =
                IntStream.range(0, 4).mapToObj(i -> new TopicPartition(name, i)).toList();
        this.producer = kafka.producer(Map.of("transactional.id", name));
        producer.initTransactions();
        plans.write("first", plan());
    }

    /** Writes a round, and another after each change. */
    ResizedTopic through(int... counts) {
        round();
        IntStream.of(counts).forEach(count -> {
            resize(count);
            round();
        });
        return this;
    }

    void round() {
        for (boolean commits : List.of(true, false)) {
            producer.beginTransaction();
            for (int i = 0; i < (commits ? KEYS : 10); i++) {
                byte[] key = ("key-" + i).getBytes(UTF_8);
                String round = commits ? Integer.toString(checker.send("key-" + i)) : "aborted";
                producer.send(
                        new ProducerRecord<>(name, Placer.of(mapping).partition(key), key, round.getBytes(UTF_8)));
            }
            producer.flush();
            if (commits) {
                producer.commitTransaction();
            } else {
                producer.abortTransaction();
            }
        }
    }

    void resize(int to) {
        announce(to).run();
    }

    /** Writes the plan of a change that has switched, and returns what closes it. */
    Runnable announce(int to) {
        int from = mapping.active;
        Object[] few = offsets(0, Math.min(from, to));
        Object[] others = offsets(Math.min(from, to), Math.max(from, to));
        Object[] starts = to > from ? others : few;
        mapping = mapping.resized(to);
        String id = "change-" + revision;
        plans.write(
                id,
                plan().add("change", id, "driver", "switched", 0, 1, 0, false).add("gate", starts));
        return () -> {
            plans.write(
                    "history-" + id,
                    new PlanText()
                            .add("ringroad-history", 1)
                            .add("topic", name, revision, "id")
                            .add("change", id, 1)
                            .add("cut", to > from ? few : others)
                            .add("start", starts));
            plans.write(id + "-closed", plan());
        };
    }

    Map<TopicPartition, Long> ends() {
        try (KafkaConsumer<byte[], byte[]> reader = kafka.consumer(Map.of("isolation.level", "read_uncommitted"))) {
            return reader.endOffsets(partitions);
        }
    }

    /** Returns a consumer's settings, which read committed from the start unless told otherwise. */
    Map<String, Object> settings(Map<String, ?> more) {
        Map<String, Object> settings = kafka.settings(Map.of(
                "ringroad.plan.topic",
                plans.name(),
                "isolation.level",
                "read_committed",
                "auto.offset.reset",
                "earliest",
                "enable.auto.commit",
                false,
                "fetch.max.wait.ms",
                50));
        settings.putAll(more);
        return settings;
    }

    @Override
    public void close() {
        producer.close();
    }

    private PlanText plan() {
        return PlanText.of("log")
                .add("topic", name, ++revision, "id")
                .add("now", mapping)
                .add("history", name);
    }

    private Object[] offsets(int from, int to) {
        Map<TopicPartition, Long> ends = ends();
        return Stream.concat(
                        Stream.of(name), IntStream.range(from, to).mapToObj(i -> i + ":" + ends.get(partitions.get(i))))
                .toArray();
    }
}
