package dev.ringroad.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import dev.ringroad.balance.PartitionSpread;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.store.PlanFormat;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Rule;
import dev.ringroad.mapping.SlotOverride;
import dev.ringroad.plan.PlanText;
import dev.ringroad.plan.Plans;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.ring.Ring;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.text.Figures;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.ExecutionException;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;

/** What following plans costs a producer: for each record, and at its start. */
public final class ManagedProducer {
    private static final int STARTS = 7;

    private ManagedProducer() {}

    /** Prints the milliseconds from making a producer in a new JVM to its first record's acknowledgement. */
    public static void main(String[] args) throws ExecutionException, InterruptedException {
        Map<String, Object> settings = new HashMap<>(Map.of("bootstrap.servers", args[0]));
        if (args.length > 1) {
            settings.putAll(
                    Map.of("partitioner.class", "dev.ringroad.ManagedPartitioner", "ringroad.plan.topic", args[1]));
        }
        long start = System.nanoTime();
        try (Producer<String, String> producer =
                new KafkaProducer<>(settings, new StringSerializer(), new StringSerializer())) {
            producer.send(new ProducerRecord<>("topic-0", "key", "value")).get();
            System.out.println((System.nanoTime() - start) / 1e6);
        }
    }

    static void run() throws RunnerException {
        try (Kafka kafka = new Kafka(new InProcessBroker())) {
            lookups(kafka);
            starts(kafka);
        }
    }

    private static void lookups(Kafka kafka) throws RunnerException {
        for (int partitions : List.of(16, 1_000)) {
            for (int overrides : List.of(0, 1_000, PartitionSpread.MOST_SLOT_OVERRIDES)) {
                plans(kafka, "plans-" + partitions + "-" + overrides, 8, mapping(partitions, overrides));
            }
        }
        BestTimes best = BestTimes.of(
                new OptionsBuilder()
                        .include(ManagedLookupBenchmark.class.getName() + "\\.(kafka|managed)$")
                        .param("partitions", "16", "1000")
                        .jvmArgsAppend(
                                "-D" + ManagedLookupBenchmark.BROKER + "="
                                        + kafka.broker().bootstrapServers(),
                                "-Dorg.slf4j.simpleLogger.defaultLogLevel=off"),
                "keys",
                "partitions",
                "topics",
                "overrides");
        Table.header("Key", "Partitions", "Topics", "Slot overrides", "Managed, ns", "Kafka, ns", "Ratio");
        best.cases().forEach((params, times) -> {
            double ours = requireNonNull(times.get("managed"));
            double theirs = requireNonNull(times.get("kafka"));
            Table.row(
                    params.get(0),
                    params.get(1),
                    params.get(2),
                    params.get(3),
                    Table.decimals(1, ours),
                    Table.decimals(1, theirs),
                    Table.decimals(2, ours / theirs));
        });
        best.printAllocated("managed");
    }

    private static void starts(Kafka kafka) {
        kafka.createTopic("topic-0", 16);
        Table.header("Plans", "Kafka's producer, ms", "Managed, ms", "Ratio");
        for (int count : List.of(1_000, 10_000)) {
            String topic = plans(kafka, "start-" + count, count, mapping(16, 0));
            List<Double> plain = new ArrayList<>();
            List<Double> managed = new ArrayList<>();
            for (int i = 0; i < STARTS; i++) {
                plain.add(start(kafka));
                managed.add(start(kafka, topic));
            }
            Table.row(
                    Figures.count(count),
                    Table.decimals(0, Table.median(plain)),
                    Table.decimals(0, Table.median(managed)),
                    Table.ratio(managed, plain));
        }
    }

    private static double start(Kafka kafka, String... planTopic) {
        Stream<String> command = Stream.of(
                "-cp",
                System.getProperty("java.class.path"),
                ManagedProducer.class.getName(),
                kafka.broker().bootstrapServers());
        return Double.parseDouble(ChildProcess.run(ChildProcess.java(
                        Stream.concat(command, Stream.of(planTopic)).toArray()))
                .out()
                .strip());
    }

    /** Returns that of a topic that was adopted at 12 partitions and has grown. Its slot overrides take a quarter of all slots. */
    static Mapping mapping(int partitions, int overrideCount) {
        int each = (overrideCount + partitions - 1) / partitions;
        Random random = new Random(1);
        List<SlotOverride> overrides = new ArrayList<>();
        for (int i = 0; i < overrideCount; i++) {
            int stride = Ring.SLOTS / each;
            int first = i % each * stride + random.nextInt(stride / 2);
            overrides.add(new SlotOverride(i / each, first, first + stride / 4, random.nextInt(partitions)));
        }
        return new Mapping(Rule.adopted(ModuloHash.MURMUR2, 12), partitions, partitions, overrides);
    }

    static String plans(Kafka kafka, String name, int count, Mapping mapping) {
        kafka.createTopic(name, 1);

        Stream<ProducerRecord<byte[], byte[]>> plans = IntStream.range(0, count)
                .mapToObj(i -> "topic-" + i)
                .map(topic -> {
                    Map<PartitionId, Long> since = PartitionId.range(List.of(topic), 0, mapping.active).stream()
                            .collect(toMap(part -> part, part -> 123_456_789L));
                    TopicPlan plan = TopicPlan.first(
                            new TreeMap<>(Map.of(topic, new TopicPlan.TopicRevision(7, "mYl2bHhNS2q0y1S7rOQnXw"))),
                            mapping,
                            since);
                    return new ProducerRecord<>(
                            name,
                            topic.getBytes(UTF_8),
                            PlanFormat.write(plan, "log").bytes());
                });
        kafka.write(
                Map.of(),
                Stream.concat(
                        Stream.of(new ProducerRecord<>(
                                name,
                                Plans.HEADER.getBytes(UTF_8),
                                PlanText.of("log").bytes())),
                        plans));
        return name;
    }
}
