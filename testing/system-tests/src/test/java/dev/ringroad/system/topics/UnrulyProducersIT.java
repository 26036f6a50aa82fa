package dev.ringroad.system.topics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ringroad.managed.plan.Step;
import dev.ringroad.mapping.Placer;
import dev.ringroad.system.fixture.DataSafety;
import dev.ringroad.system.fixture.Repeating;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.AnyProducer;
import dev.ringroad.testkit.BrokerProxy;
import dev.ringroad.testkit.CheckedConsumers;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.FreePorts;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.NumberedMessage;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.protocol.ApiKeys;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** Ordinary producers that the timers of a change do not cope with. */
@Slow
@DataSafety
class UnrulyProducersIT {
    private static final int KEYS = 50;
    private static final Duration PAUSE = Duration.ofMillis(100);
    private static final Object[] STRICT = {"--strict", "--roll-call", "4s"};

    private final Kafka kafka = Kafka.shared();

    @AutoClose
    private final TopicFixture fixture = new TopicFixture(kafka, 2).manage();

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void oneThatIsFrozenThroughAResizeWakesToTheNewPlan() {
        ProducerProcess frozen = new ProducerProcess(fixture, List.of(), Map.of());
        frozen.send(fixture.topic, "first".getBytes(UTF_8), new byte[] {'v'});
        frozen.flush();
        frozen.process.signal("STOP");
        ResizeIT.assertDone(fixture.resize(3, "--strict"));

        IntStream.range(0, 1_000)
                .forEach(i -> frozen.send(fixture.topic, ("key-" + i).getBytes(UTF_8), new byte[] {'v'}));
        frozen.push();
        frozen.process.signal("CONT");
        frozen.flush();

        Placer grown = Placer.of(fixture.plan().mapping());
        assertThat(kafka.read(fixture.topic))
                .filteredOn(record -> new String(record.key(), UTF_8).startsWith("key-"))
                .hasSize(1_000)
                .allMatch(record -> record.partition() == grown.partition(record.key()));
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void oneWhoseReaderOfThePlansStallsWaits() {
        try (BrokerProxy proxy = new BrokerProxy(FreePorts.next());
                Kafka proxied = new Kafka(InProcessBroker.behind(proxy));
                TopicFixture stalling = new TopicFixture(
                                proxied,
                                proxied.createTopic("orders", 2, Map.of("message.timestamp.type", "LogAppendTime")))
                        .manage()) {
            AtomicLong stalledUntil = new AtomicLong(System.nanoTime());
            // The stall begins as the partitions are added, just before the switch is announced.
            AtomicBoolean armed = new AtomicBoolean(true);
            proxy.filterRequests(request -> {
                if (BrokerProxy.apiKey(request) == ApiKeys.CREATE_PARTITIONS.id
                        && stalling.plan().change() != null
                        && armed.getAndSet(false)) {
                    stalledUntil.set(System.nanoTime() + Duration.ofSeconds(12).toNanos());
                }
                while (BrokerProxy.clientId(request).startsWith("ringroad-plans-")
                        && System.nanoTime() < stalledUntil.get()) {
                    LockSupport.parkNanos(PAUSE.toNanos());
                }
                return true;
            });

            String output = assertGrowsInOrder(stalling, inThisProcess(stalling, Map.of(), Duration.ZERO));

            assertThat(output).contains("to confirm the switch");
        }
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void oneThatLingersIsWaitedFor() {
        assertGrowsInOrder(
                fixture, inThisProcess(fixture, Map.of("linger.ms", 5_000, "batch.size", 1_000_000), Duration.ZERO));
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void eventTimesThatAreAheadAreNoFlaw() {
        assertGrowsInOrder(fixture, inThisProcess(fixture, Map.of(), Duration.ofSeconds(30)));
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void oneWhoseClockIsAheadSwitchesWithTheOthers() {
        assumeTrue(Files.exists(Path.of("/usr/bin/faketime")), "faketime is not installed");
        List<String> fiveSecondsAhead = List.of("faketime", "-m", "--exclude-monotonic", "-f", "+5s");
        ProducerProcess ahead = new ProducerProcess(fixture, fiveSecondsAhead, Map.of());
        AnyProducer right = inThisProcess(fixture, Map.of(), Duration.ZERO);

        assertGrowsInOrder(fixture, ahead, right);

        assertThat(kafka.read(fixture.topic))
                .as("records that are dated ahead of when they were made")
                .anyMatch(record -> record.timestamp()
                        > NumberedMessage.parse(record.value()).sentAt() + 4_900);
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void oneThatIsKilledBeforeItConfirmsIsNamedInTheVerdict() {
        ChildProcess.Result result = growAndKill(Map.of("client.id", "doomed"));

        ResizeIT.assertFails(result, "Producer doomed@", "fell silent");
        assertThat(result.out() + result.err()).contains("to confirm the switch, for at most 5 s");
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void oneThatFailsItsSendsWhenOutOfTouchCanFallSilentWithNoFlaw() {
        ChildProcess.Result result = growAndKill(Map.of(
                "client.id",
                "doomed",
                "ringroad.out.of.touch",
                "fail",
                "request.timeout.ms",
                4_000,
                "delivery.timeout.ms",
                5_000));

        ResizeIT.assertDone(result);
        assertThat(result.out()).contains("fell silent", "doomed@");
    }

    private ChildProcess.Result growAndKill(Map<String, ?> settings) {
        ProducerProcess doomed = new ProducerProcess(fixture, List.of(), settings);
        doomed.send(fixture.topic, "key".getBytes(UTF_8), new byte[] {'v'});
        doomed.flush();
        ChildProcess resize = fixture.startResize(3, "--roll-call", "4s", "--delivery-timeout", "5s");
        assertThat(fixture.awaitStep(resize, Step.ANNOUNCED)).contains(Step.ANNOUNCED);
        doomed.process.close();
        return resize.finish();
    }

    /** Several producers take turns on the keys, and flush in between. One never flushes. */
    private static String assertGrowsInOrder(TopicFixture fixture, AnyProducer... producers) {
        CheckedConsumers consumers = fixture.consumerGroup(Map.of()).join(Duration.ZERO);
        ChildProcess.Result grown;
        try (Repeating traffic = new Repeating(producers.length == 1 ? PAUSE : Duration.ofMillis(700), turn -> {
            AnyProducer producer = producers[turn % producers.length];
            for (int i = 0; i < KEYS; i++) {
                String key = "key-" + i;
                byte[] value = new NumberedMessage(key, consumers.checker().send(key), System.currentTimeMillis())
                        .bytes(new byte[0]);
                producer.send(fixture.topic, key.getBytes(UTF_8), value);
            }
            if (producers.length > 1) {
                producer.flush();
            }
        })) {
            traffic.awaitTurns(2);
            grown = fixture.resize(3, STRICT);
            traffic.awaitTurns(2);
        }
        ResizeIT.assertDone(grown);
        Stream.of(producers).forEach(AnyProducer::flush);
        assertThat(consumers.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
        assertNoConsumerCouldHaveMisreadIt(fixture);
        return grown.out() + grown.err();
    }

    /** Each key went to the new partition for good, and its records in the old one lie before the cut. */
    private static void assertNoConsumerCouldHaveMisreadIt(TopicFixture fixture) {
        Map<Integer, Long> cut = HistoryIT.offsets(fixture.json("history").at("/changes/0/cut"));
        Placer grown = Placer.of(fixture.plan().mapping());
        List<ConsumerRecord<byte[], byte[]>> moved = fixture.kafka.read(fixture.topic).stream()
                .filter(record -> grown.partition(record.key()) == 2)
                .sorted(Comparator.comparingInt(UnrulyProducersIT::number))
                .toList();
        // The switch can fall between two keys of one turn, so records of different keys have no order.
        assertThat(moved.stream().collect(groupingBy(record -> new String(record.key(), UTF_8))))
                .isNotEmpty()
                .allSatisfy((key, records) -> assertThat(records.stream().map(record -> record.partition() == 2))
                        .as(key)
                        .isSorted()
                        .contains(false, true));
        assertThat(moved).allMatch(record -> record.partition() == 2 || record.offset() < cut.get(record.partition()));
    }

    private static int number(ConsumerRecord<byte[], byte[]> record) {
        return NumberedMessage.parse(record.value()).number();
    }

    private static AnyProducer inThisProcess(TopicFixture fixture, Map<String, ?> settings, Duration eventTimeAhead) {
        KafkaProducer<byte[], byte[]> producer = fixture.own(fixture.kafka.producer(fixture.managed(settings)));
        return new AnyProducer() {
            @Override
            public void send(String topic, byte[] key, byte[] value) {
                long timestamp = System.currentTimeMillis() + eventTimeAhead.toMillis();
                producer.send(new ProducerRecord<>(topic, null, timestamp, key, value));
            }

            @Override
            public void flush() {
                producer.flush();
            }
        };
    }
}
