package dev.ringroad.benchmarks;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.text.Figures;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/** The command moves the state of a compacted topic in a 512 MB heap, and a plain loop copies as many records. */
public final class StateCopying {
    private static final String HEAP = "-Xmx512m";
    private static final int PARTITIONS = 12;

    private StateCopying() {}

    /** The peer: it prints the seconds that it takes to copy so many records from one topic to another, with the same batches. */
    public static void main(String[] args) {
        Map<String, Object> reading = Map.of(
                "bootstrap.servers",
                args[0],
                "auto.offset.reset",
                "earliest",
                "isolation.level",
                "read_committed",
                "max.poll.records",
                2_000,
                "fetch.max.bytes",
                16 << 20,
                "receive.buffer.bytes",
                2 << 20);
        Map<String, Object> writing = Map.of("bootstrap.servers", args[0], "batch.size", 256 << 10, "linger.ms", 50);
        long start = System.nanoTime();
        try (Consumer<byte[], byte[]> consumer =
                        new KafkaConsumer<>(reading, new ByteArrayDeserializer(), new ByteArrayDeserializer());
                Producer<byte[], byte[]> producer =
                        new KafkaProducer<>(writing, new ByteArraySerializer(), new ByteArraySerializer())) {
            consumer.assign(IntStream.range(0, PARTITIONS)
                    .mapToObj(index -> new TopicPartition(args[1], index))
                    .toList());
            int left = Integer.parseInt(args[3]);
            while (left > 0 && System.nanoTime() - start < Kafka.PATIENCE.toNanos()) {
                for (ConsumerRecord<byte[], byte[]> record : consumer.poll(Duration.ofSeconds(1))) {
                    var unused = producer.send(
                            new ProducerRecord<>(args[2], null, record.timestamp(), record.key(), record.value()));
                    left--;
                }
            }
            if (left > 0) {
                throw new IllegalStateException(left + " records did not come");
            }
        }
        System.out.println((System.nanoTime() - start) / 1e9);
    }

    static void run(List<String> sizes) {
        Table.header(
                "Keys",
                "The plain loop, s",
                "Copying, s",
                "Ratio",
                "With reading before and after, s",
                "Ratio",
                "The command, s");
        for (String keys : sizes.isEmpty() ? List.of("1000000", "10000000") : sizes) {
            try (Kafka kafka = new Kafka(new InProcessBroker())) {
                measure(kafka, Integer.parseInt(keys));
            }
        }
    }

    private static void measure(Kafka kafka, int keys) {
        Map<String, String> compact = Map.of("cleanup.policy", "compact");
        String topic = kafka.createTopic("table", PARTITIONS, compact);
        Resizes.command(kafka, "manage", topic);
        try (Producer<byte[], byte[]> producer = kafka.producer(Map.of("batch.size", 256 << 10))) {
            ProducerThroughput.send(producer, topic, true, keys, 100);
        }
        String brokers = kafka.broker().bootstrapServers();
        String peer = kafka.createTopic("peer", PARTITIONS + 1, compact);
        double loop = Double.parseDouble(succeed(ChildProcess.java(
                        HEAP,
                        "-cp",
                        System.getProperty("java.class.path"),
                        StateCopying.class.getName(),
                        brokers,
                        topic,
                        peer,
                        keys))
                .strip());
        kafka.deleteTopic(peer);

        ProcessBuilder resize = ChildProcess.ringroad(
                "topics",
                "resize",
                "--bootstrap-server",
                brokers,
                "--topic",
                topic,
                "--to-partitions",
                PARTITIONS + 1,
                "--roll-call",
                "1s",
                "--move-state",
                "--execute",
                "--json");
        resize.environment().put("JAVA_OPTS", HEAP);
        JsonNode report = report(resize);
        if (report.at("/state/keys").asInt() != keys) {
            throw new IllegalStateException(report.toString());
        }
        double trimming =
                firstSecond(report, line -> line.get("activity").asText().equals("TRIMMING"));
        double moving = trimming
                - firstSecond(report, line -> line.get("activity").asText().equals("COPYING_STATE"));
        double began =
                firstSecond(report, line -> line.at("/waits/0/code").asText().equals("KEYS_TO_BE_COPIED"));
        double ended = firstSecond(
                report,
                line -> line.get("afterMs").asLong() / 1e3 > began
                        && !line.at("/waits/0/code").asText().equals("KEYS_TO_BE_COPIED"));
        Table.row(
                Figures.count(keys),
                Table.decimals(1, loop),
                Table.decimals(1, ended - began),
                Table.decimals(2, loop / (ended - began)),
                Table.decimals(1, moving),
                Table.decimals(2, loop / moving),
                Table.decimals(1, trimming));
    }

    /** Returns when the command printed the first of some lines of progress. */
    private static double firstSecond(JsonNode report, java.util.function.Predicate<JsonNode> wanted) {
        return report.path("progress")
                        .valueStream()
                        .filter(wanted)
                        .findFirst()
                        .orElseThrow()
                        .path("afterMs")
                        .asLong()
                / 1e3;
    }

    private static String succeed(ProcessBuilder command) {
        ChildProcess.Result result = ChildProcess.run(command);
        if (result.status() != 0) {
            throw new IllegalStateException(result.err());
        }
        return result.out();
    }

    /** Runs a command that prints JSON. */
    static JsonNode report(ProcessBuilder command) {
        try {
            return new ObjectMapper().readTree(succeed(command));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
