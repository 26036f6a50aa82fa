package dev.ringroad.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;

import dev.ringroad.ManagedPartitioner;
import dev.ringroad.config.Settings;
import dev.ringroad.managed.store.AnswerFormat;
import dev.ringroad.plan.PlanText;
import dev.ringroad.rollcall.Fingerprints;
import dev.ringroad.rollcall.Participant;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.text.Figures;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;

/** What a roll call costs: a producer's throughput, the command's time, and its memory. */
final class RollCalls {
    private static final String PLANS = Settings.DEFAULT_PLAN_TOPIC;
    private static final String ANSWERS = PLANS + Participant.ANSWER_TOPIC_SUFFIX;
    private static final Map<String, Object> MANAGED = Map.of("partitioner.class", ManagedPartitioner.class);
    private static final int WARM_UP_ROUNDS = 10;
    private static final int ROUNDS = 100;
    private static final int TIMED_COMMANDS = 3;

    private final Kafka kafka;
    private final String topic;

    private RollCalls(Kafka kafka) {
        this.kafka = kafka;
        this.topic = kafka.createTopic("orders", 12);
        Resizes.command(kafka, "manage", topic);
    }

    static void run() {
        Table.header("Value, bytes", "Roll call", "Kafka's default, records/s", "Managed, records/s", "Ratio");
        for (int valueBytes : List.of(100, 1_000)) {
            for (boolean called : List.of(false, true)) {
                onItsOwnBroker(benchmark -> benchmark.produce(valueBytes, called));
            }
        }
        Table.header("Records/s", "The slowest of three roll calls, s");
        List.of(10_000, 100_000).forEach(rate -> onItsOwnBroker(benchmark -> benchmark.time(rate)));
        Table.header("Producers", "Fingerprints in each answer", "Exit status in a 256 MB heap", "Its report");
        onItsOwnBroker(benchmark -> benchmark.answer(1_000, Fingerprints.MOST_IN_AN_ANSWER));
        onItsOwnBroker(benchmark -> benchmark.answer(10_000, Fingerprints.MOST_IN_AN_ANSWER / 10));
    }

    /** Each case leaves gigabytes behind. */
    private static void onItsOwnBroker(Consumer<RollCalls> measurement) {
        try (Kafka kafka = new Kafka(new InProcessBroker())) {
            measurement.accept(new RollCalls(kafka));
        }
    }

    /** Each roll call is new, so that the producer starts by keeping every fingerprint. */
    private void produce(int valueBytes, boolean called) {
        int records = 20_000_000 / valueBytes;
        List<Double> theirs = new ArrayList<>();
        List<Double> ours = new ArrayList<>();
        try (Producer<byte[], byte[]> plain = kafka.producer(Map.of());
                Producer<byte[], byte[]> managed = kafka.producer(MANAGED)) {
            ProducerThroughput.send(managed, topic, true, 1, valueBytes);
            for (int round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
                String call = "roll-call-" + round;
                if (called) {
                    openRollCall(plain, call);
                }
                // They take turns at going first, so that a drift in the machine's speed falls on both alike.
                for (boolean ourTurn : round % 2 == 0 ? List.of(true, false) : List.of(false, true)) {
                    double rate = ProducerThroughput.send(ourTurn ? managed : plain, topic, true, records, valueBytes);
                    if (round >= 0) {
                        (ourTurn ? ours : theirs).add(rate);
                    }
                }
                var unused = plain.send(Kafka.record(PLANS, call, null));
            }
        }
        Table.row(
                Figures.count(valueBytes),
                called ? "during one" : "none",
                Table.decimals(0, Table.median(theirs)),
                Table.decimals(0, Table.median(ours)),
                Table.ratio(ours, theirs));
    }

    private void openRollCall(Producer<byte[], byte[]> writer, String call) {
        long before = answers();
        byte[] value = AnswerFormat.rollCall(Set.of(topic), 0, 60_000).bytes();
        var unused = writer.send(new ProducerRecord<>(PLANS, call.getBytes(UTF_8), value));
        await().pollInterval(Duration.ofMillis(10)).until(() -> answers() > before);
    }

    private long answers() {
        TopicPartition partition = new TopicPartition(ANSWERS, 0);
        return Kafka.join(kafka.admin()
                        .listOffsets(Map.of(partition, OffsetSpec.latest()))
                        .partitionResult(partition))
                .offset();
    }

    /** Times the whole of a command that holds a resize's roll call and nothing else, the start of its JVM included. */
    private void time(int recordsPerSecond) {
        List<Double> seconds = new ArrayList<>();
        long sent = 0;
        try (Producer<byte[], byte[]> managed = kafka.producer(MANAGED)) {
            for (int i = 0; i < TIMED_COMMANDS; i++) {
                long start = System.nanoTime();
                long sentBefore = sent;
                try (ChildProcess command = producers("5s")) {
                    while (command.process().isAlive() && secondsSince(start) < 60) {
                        for (; sent - sentBefore < secondsSince(start) * recordsPerSecond; sent++) {
                            var unused = managed.send(
                                    new ProducerRecord<>(topic, ("user-" + sent).getBytes(UTF_8), new byte[100]));
                        }
                        LockSupport.parkNanos(Duration.ofMillis(5).toNanos());
                    }
                    seconds.add(secondsSince(start));
                    if (command.finish().status() != 0) {
                        throw new IllegalStateException(command.out() + command.err());
                    }
                }
            }
        }
        Table.row(Figures.count(recordsPerSecond), Table.decimals(1, Collections.max(seconds)));
    }

    /** The answers are made up, and are written while the roll call lasts. */
    private void answer(int producers, int fingerprints) {
        try (ChildProcess command = producers("45s")) {
            String call = await().atMost(Kafka.PATIENCE)
                    .until(
                            () -> kafka.read(PLANS).stream()
                                    .map(record -> new String(record.key(), UTF_8))
                                    .filter(key -> key.startsWith("roll-call-"))
                                    .findFirst(),
                            Optional::isPresent)
                    .orElseThrow();
            Random random = new Random(1);
            Stream<ProducerRecord<byte[], byte[]>> answers = IntStream.range(0, producers)
                    .mapToObj(i ->
                            new ProducerRecord<>(ANSWERS, madeUp(call, "producer-" + i, random.ints(fingerprints))));
            kafka.write(Map.of(), answers);
            ChildProcess.Result result = command.finish();
            Table.row(
                    Figures.count(producers),
                    Figures.count(fingerprints),
                    result.status(),
                    result.out()
                            .lines()
                            .filter(line -> line.startsWith("Roll call"))
                            .findFirst()
                            .orElse(result.err()));
        }
    }

    private byte[] madeUp(String call, String producer, IntStream placed) {
        Fingerprints fingerprints = new Fingerprints();
        placed.forEach(fingerprint -> fingerprints.add(fingerprint, Fingerprints.MOST_IN_AN_ANSWER));
        return new PlanText()
                .add(Participant.ANSWER_FIRST_LINE, 1)
                .add("call", call, 1)
                .add("topic", topic)
                .add("placed", fingerprints.size())
                .add("fingerprints", fingerprints)
                .add("producer", producer)
                .add("client", producer, "host", "library", 1, 1)
                .add("delivery", 0, 120_000, "keep")
                .bytes();
    }

    private ChildProcess producers(String span) {
        String servers = kafka.broker().bootstrapServers();
        return new ChildProcess(ChildProcess.ringroad(
                "topics", "producers", "--bootstrap-server", servers, "--topic", topic, "--for", span));
    }

    private static double secondsSince(long nanos) {
        return (System.nanoTime() - nanos) / 1e9;
    }
}
