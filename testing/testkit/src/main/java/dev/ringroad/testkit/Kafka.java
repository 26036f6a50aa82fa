package dev.ringroad.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.NewPartitions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.jspecify.annotations.Nullable;

/** A broker with the chores of a test at hand: making topics, writing to them and reading them back. */
public final class Kafka implements AutoCloseable {
    /** How long a test waits for something that should happen. */
    public static final Duration PATIENCE = Duration.ofMinutes(2);

    private static final AtomicInteger NAMES = new AtomicInteger();
    private static @Nullable Kafka shared;

    private final Broker broker;
    private final Admin admin;

    /** Takes over a running broker. */
    public Kafka(Broker broker) {
        this.broker = broker;
        this.admin = Admin.create(broker.clientSettings());
    }

    /** Returns the broker that all tests of this JVM share. It stops when the JVM does. */
    public static synchronized Kafka shared() {
        if (shared == null) {
            String image = System.getProperty("kafka.image", "");
            Kafka kafka = new Kafka(image.isEmpty() ? new InProcessBroker() : new ContainerBroker(image));
            Runtime.getRuntime().addShutdownHook(new Thread(kafka::close));
            shared = kafka;
        }
        return shared;
    }

    /** Returns a name that no other test of this JVM uses. */
    public static String unique(String prefix) {
        return prefix + "-" + NAMES.incrementAndGet();
    }

    public Broker broker() {
        return broker;
    }

    public Admin admin() {
        return admin;
    }

    /** Returns the settings to connect with, and the given ones over them. */
    public Map<String, Object> settings(Map<String, ?> more) {
        Map<String, Object> settings = new HashMap<>(broker.clientSettings());
        settings.putAll(more);
        return settings;
    }

    /** Creates a topic, waits until it can be used, and returns its name. */
    public String createTopic(String name, int partitions) {
        return createTopic(name, partitions, Map.of());
    }

    /** As {@link #createTopic(String, int)}, with topic settings. */
    public String createTopic(String name, int partitions, Map<String, String> configs) {
        Map<String, String> all = new HashMap<>(Map.of("cleanup.policy", "delete"));
        all.putAll(configs);
        join(admin.createTopics(List.of(new NewTopic(name, partitions, broker.replicationFactor()).configs(all)))
                .all());
        awaitPartitions(name, partitions);
        return name;
    }

    /** Adds partitions to a topic, and waits until they can be used. */
    public void grow(String topic, int partitions) {
        join(admin.createPartitions(Map.of(topic, NewPartitions.increaseTo(partitions)))
                .all());
        awaitPartitions(topic, partitions);
    }

    /** Deletes a topic, and waits until it is gone. */
    public void deleteTopic(String topic) {
        join(admin.deleteTopics(List.of(topic)).all());
        await().atMost(PATIENCE).until(() -> !topics().contains(topic));
    }

    /** Changes one of a topic's settings, and waits until it shows. */
    public void configure(String topic, String name, String value) {
        AlterConfigOp set = new AlterConfigOp(new ConfigEntry(name, value), AlterConfigOp.OpType.SET);
        join(admin.incrementalAlterConfigs(Map.of(new ConfigResource(ConfigResource.Type.TOPIC, topic), List.of(set)))
                .all());
        await().atMost(PATIENCE).until(() -> setting(topic, name).equals(value));
    }

    public String setting(String topic, String name) {
        ConfigResource resource = new ConfigResource(ConfigResource.Type.TOPIC, topic);
        return requireNonNull(
                        join(admin.describeConfigs(List.of(resource)).all()).get(resource))
                .get(name)
                .value();
    }

    /** Returns a group's committed offsets. */
    public Map<TopicPartition, OffsetAndMetadata> committed(String group) {
        return join(admin.listConsumerGroupOffsets(group).partitionsToOffsetAndMetadata());
    }

    /** Sets the offsets of a group that has no members, as kafka-consumer-groups.sh does. */
    public void commit(String group, Map<TopicPartition, OffsetAndMetadata> offsets) {
        join(admin.alterConsumerGroupOffsets(group, offsets).all());
    }

    public Set<String> topics() {
        return join(admin.listTopics().names());
    }

    public KafkaProducer<byte[], byte[]> producer(Map<String, ?> more) {
        return new KafkaProducer<>(settings(more), new ByteArraySerializer(), new ByteArraySerializer());
    }

    /** Returns a consumer that reads committed records from the start, and commits only when told to. */
    public KafkaConsumer<byte[], byte[]> consumer(Map<String, ?> more) {
        Map<String, Object> settings = settings(Map.of(
                "isolation.level",
                "read_committed",
                "auto.offset.reset",
                "earliest",
                "enable.auto.commit",
                false,
                "fetch.max.wait.ms",
                100));
        settings.putAll(more);
        return new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    }

    /** Returns a record of UTF-8 texts. */
    public static ProducerRecord<byte[], byte[]> record(String topic, @Nullable String key, @Nullable String value) {
        return new ProducerRecord<>(
                topic, key == null ? null : key.getBytes(UTF_8), value == null ? null : value.getBytes(UTF_8));
    }

    /** Writes records with a new producer, and fails if any of them does. */
    public void write(Map<String, ?> producerSettings, Stream<ProducerRecord<byte[], byte[]>> records) {
        AtomicReference<@Nullable Exception> failure = new AtomicReference<>();
        try (KafkaProducer<byte[], byte[]> producer = producer(producerSettings)) {
            records.forEachOrdered(record -> {
                var unused = producer.send(record, (sent, e) -> failure.compareAndSet(null, e));
            });
        }
        if (failure.get() != null) {
            throw new IllegalStateException("A record was not written", failure.get());
        }
    }

    /** Returns the committed records that the topics hold now. */
    public List<ConsumerRecord<byte[], byte[]>> read(String... topics) {
        List<ConsumerRecord<byte[], byte[]>> records = new ArrayList<>();
        read(List.of(topics), records::add);
        return records;
    }

    /** Passes on the committed records that the topics hold now. */
    public void read(List<String> topics, Consumer<ConsumerRecord<byte[], byte[]>> reader) {
        try (KafkaConsumer<byte[], byte[]> consumer = consumer(Map.of("fetch.max.wait.ms", 10))) {
            List<TopicPartition> partitions = topics.stream()
                    .flatMap(topic -> consumer.partitionsFor(topic).stream())
                    .map(info -> new TopicPartition(info.topic(), info.partition()))
                    .toList();
            consumer.assign(partitions);
            Map<TopicPartition, Long> ends = consumer.endOffsets(partitions);
            long deadline = System.nanoTime() + PATIENCE.toNanos();
            while (ends.entrySet().stream().anyMatch(end -> consumer.position(end.getKey()) < end.getValue())) {
                if (System.nanoTime() - deadline > 0) {
                    throw new IllegalStateException("Did not reach the end of " + topics);
                }
                consumer.poll(Duration.ofMillis(50)).forEach(reader);
            }
        }
    }

    /** Waits until the topics together hold at least {@code count} committed records, and returns them. */
    public List<ConsumerRecord<byte[], byte[]>> awaitRecords(int count, String... topics) {
        return await().atMost(PATIENCE).until(() -> read(topics), records -> records.size() >= count);
    }

    /** Waits for an admin call. */
    public static <T> T join(KafkaFuture<T> future) {
        return future.toCompletionStage().toCompletableFuture().join();
    }

    private void awaitPartitions(String topic, int partitions) {
        Map<TopicPartition, OffsetSpec> all = IntStream.range(0, partitions)
                .boxed()
                .collect(toMap(p -> new TopicPartition(topic, p), p -> OffsetSpec.latest()));
        await().atMost(PATIENCE)
                .pollInterval(Duration.ofMillis(10))
                .ignoreExceptions()
                .until(() -> join(admin.describeTopics(List.of(topic)).allTopicNames()).values().stream()
                                .allMatch(found -> found.partitions().size() == partitions)
                        && join(admin.listOffsets(all).all()).size() == partitions);
    }

    @Override
    public void close() {
        admin.close(Duration.ZERO);
        broker.close();
    }
}
