package dev.ringroad.system.topics;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.RouterProcesses;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.system.fixture.TakesBothCores;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.AlternatingProducers;
import dev.ringroad.testkit.CheckedConsumers;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.KafkaProcess;
import dev.ringroad.testkit.RouterPipeline;
import dev.ringroad.testkit.Seeds;
import dev.ringroad.testkit.ThreeBrokers;
import dev.ringroad.text.Figures;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;

/**
 * Resizes whose command is killed at each step in turn, under every kind of producer and consumer at once.
 * {@code -Pfaults} makes 20 of them, on three brokers that are killed meanwhile.
 */
@ExtendWith(TakesBothCores.class)
class ResizeFaultsIT {
    private static final int DELIVERY_SECONDS = 30;

    /** Two growths into new partitions, under the default gate, and then a shrink and a growth back. */
    private static final List<Integer> CHANGES = List.of(1, 1, -2, 2);

    @AutoClose
    private final Kafka kafka = new Kafka(RouterProcesses.LONG ? new ThreeBrokers(Map.of()) : new InProcessBroker());

    private final Random random = Seeds.random("resize faults");
    private final Map<Step, Integer> kills = new TreeMap<>();
    private final Map<String, DeliveryChecker> checkers = new TreeMap<>();
    private Optional<Librdkafka> librdkafka = Optional.empty();
    private int brokerKills;

    @Test
    @Timeout(value = 60, unit = TimeUnit.MINUTES)
    @Slow
    void noKeyIsOutOfOrder() {
        try (RouterFixture routerFixture = new RouterFixture(kafka, "a,b");
                TopicFixture topicFixture = new TopicFixture(kafka, routerFixture.pipeline.input()).manage()) {
            routerFixture.pipeline.workers("a,b");
            routerFixture.routerProcess(
                    ChildProcess.projectRoot(), "metadata.max.age.ms=1000", "session.timeout.ms=20000");
            checkers.put("router", routerFixture.checker);
            consumerGroup(
                    "classic",
                    topicFixture
                            .consumerGroup(Map.of("max.poll.records", 100))
                            .join(Duration.ofMillis(50))
                            .join(Duration.ZERO));
            consumerGroup(
                    "consumer",
                    topicFixture
                            .consumerGroup(Map.of("group.protocol", "consumer"))
                            .join(Duration.ZERO));
            consumerGroup("self-assigned", topicFixture.consumerGroup(Map.of()).assignItself());
            CheckedConsumers latest = consumerGroup(
                    "latest",
                    topicFixture
                            .consumerGroup(Map.of("auto.offset.reset", "latest"))
                            .join(Duration.ZERO));
            librdkafka = Librdkafka.isInstalled() ? Optional.of(new Librdkafka(topicFixture)) : Optional.empty();
            librdkafka.ifPresent(consumer -> checkers.put("librdkafka", consumer.checker));
            Map<String, Object> producer = producer(topicFixture);
            Map<String, Object> transactional = new HashMap<>(producer);
            transactional.put("transactional.id", topicFixture.topic);
            AlternatingProducers traffic = topicFixture.own(new AlternatingProducers(
                    kafka,
                    topicFixture.topic,
                    200,
                    Duration.ofMillis(150),
                    List.of(producer, producer, transactional),
                    List.copyOf(checkers.values())));
            traffic.awaitTurns();

            int partitions = RouterPipeline.INPUT_PARTITIONS;
            int resizes = 0;
            for (;
                    resizes < (RouterProcesses.LONG ? 20 : 4) || (resizes < 28 && kills.size() < Step.KNOWN.size());
                    resizes++) {
                int from = partitions;
                partitions += CHANGES.get(resizes % CHANGES.size());
                boolean defaultGate = resizes % CHANGES.size() < 2;
                // It reads nothing of the new partitions before it rebalances, so it has committed nothing there.
                latest.stall(partition -> defaultGate && partition >= from);
                resize(
                        topicFixture,
                        partitions,
                        defaultGate,
                        Step.KNOWN.get((resizes + resizes / Step.KNOWN.size()) % Step.KNOWN.size()),
                        resizes);
                latest.close();
                latest.stall(partition -> false);
                latest.join(Duration.ZERO);
                traffic.awaitTurns();
            }
            traffic.close();

            librdkafka.ifPresent(consumer -> RouterFixture.patiently()
                    .pollInterval(Duration.ofSeconds(1))
                    .until(() -> consumer.verdict().lost() == 0));
            Map<String, DeliveryChecker.Verdict> verdicts = new TreeMap<>();
            checkers.forEach((name, checker) -> verdicts.put(name, checker.awaitVerdict()));
            System.out.println(resizes + " resizes, with the command killed in " + kills + " and " + brokerKills
                    + " brokers killed: "
                    + Figures.count(routerFixture.checker.sent(), "record") + " for each of " + verdicts);
            assertThat(verdicts.values()).containsOnly(DeliveryChecker.Verdict.CLEAN);
            assertThat(kills.keySet()).containsExactlyElementsOf(Step.KNOWN);
            assertThat(topicFixture.status().get("misplaced").asInt()).isZero();
        }
    }

    @Test
    @Timeout(value = 20, unit = TimeUnit.MINUTES)
    @Slow
    void aTopicThatWasAdoptedAtTwelveShrinksGrowsAndIsBalanced() {
        try (TopicFixture topicFixture = new TopicFixture(kafka, 12).manage()) {
            consumerGroup(
                    "slow",
                    topicFixture
                            .consumerGroup(Map.of("max.poll.records", 100))
                            .join(Duration.ofMillis(30))
                            .join(Duration.ZERO));
            consumerGroup(
                    "consumer",
                    topicFixture
                            .consumerGroup(Map.of("group.protocol", "consumer"))
                            .join(Duration.ZERO));
            Map<String, Object> producer = producer(topicFixture);
            AlternatingProducers traffic = topicFixture.own(new AlternatingProducers(
                    kafka,
                    topicFixture.topic,
                    topicFixture.skewedKeys(12, 200),
                    Duration.ofMillis(100),
                    List.of(producer, producer),
                    List.copyOf(checkers.values())));
            traffic.awaitTurns();

            resize(topicFixture, 8, false, Step.ANNOUNCED, 0);
            traffic.awaitTurns();
            resize(topicFixture, 16, false, Step.SHUTTING, 2);
            RouterFixture.patiently().until(() -> checkers.get("slow").sent() > 5_000);
            change(
                    topicFixture,
                    "A balance",
                    topicFixture.command("balance", with(options(false), "--execute")),
                    Step.SWITCHED,
                    0);
            traffic.awaitTurns();
            traffic.close();

            assertThat(checkers.values())
                    .allSatisfy(checker -> assertThat(checker.awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN));
            JsonNode status = topicFixture.status();
            assertThat(status.get("placement").asText()).contains("16 partitions", "at 12", "slot override");
            assertThat(status.get("misplaced").asInt()).isZero();
        }
    }

    private static Map<String, Object> producer(TopicFixture topicFixture) {
        return topicFixture.managed(
                Map.of("delivery.timeout.ms", DELIVERY_SECONDS * 1_000, "request.timeout.ms", 10_000));
    }

    private CheckedConsumers consumerGroup(String name, CheckedConsumers consumers) {
        checkers.put(name, consumers.checker());
        return consumers;
    }

    private void resize(TopicFixture topicFixture, int partitions, boolean defaultGate, Step killIn, int number) {
        change(
                topicFixture,
                "To " + partitions,
                topicFixture.resizing(partitions, options(defaultGate)),
                killIn,
                number);
        assertThat(topicFixture.status().get("partitions").asInt()).isEqualTo(partitions);
    }

    private static Object[] options(boolean defaultGate) {
        Object[] options = {"--delivery-timeout=" + DELIVERY_SECONDS + "s", "--patience=100s"};
        return defaultGate ? options : with(options, "--visible-gate");
    }

    private static Object[] with(Object[] options, String more) {
        return Stream.concat(Stream.of(options), Stream.of(more)).toArray();
    }

    /** Kills the command in a step, and runs it again. */
    private void change(TopicFixture topicFixture, String title, Object[] command, Step killIn, int number) {
        librdkafka.ifPresent(Librdkafka::verdict);
        assertThat(checkers.values()).allMatch(checker -> checker.verdict().outOfOrder() == 0);
        ChildProcess first = topicFixture.start(command);
        // Every other time a broker dies too, in any step up to that one.
        int victim = kafka.broker() instanceof ThreeBrokers && (number + number / 4) % 2 == number / 8 % 2
                ? random.nextInt(3)
                : -1;
        if (victim >= 0) {
            topicFixture.awaitStep(first, Step.KNOWN.get(random.nextInt(Math.min(killIn.ordinal() + 1, 3))));
            KafkaProcess broker = ((ThreeBrokers) kafka.broker()).broker(victim);
            broker.kill();
            broker.start();
            brokerKills++;
        }
        Optional<Step> step = topicFixture.awaitStep(first, killIn);
        first.process().destroyForcibly().onExit().join();
        step.ifPresent(at -> kills.merge(at, 1, Integer::sum));
        assertThat(first.process().exitValue()).as(first.err()).isIn(0, 137);

        ChildProcess.Result second = topicFixture.start(command).finish();
        System.out.println(title + ", killed in " + step.orElse(null) + (victim >= 0 ? ", with broker " + victim : "")
                + ": " + second.err().lines().reduce("", (earlier, last) -> last));
        assertThat(second.status()).as(first.err() + second.err()).isZero();
        if (kafka.broker() instanceof ThreeBrokers brokers) {
            brokers.awaitAllInSync();
        }
    }
}
