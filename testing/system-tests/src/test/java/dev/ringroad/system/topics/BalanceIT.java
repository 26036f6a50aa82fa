package dev.ringroad.system.topics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.cli.Cli;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.AlternatingProducers;
import dev.ringroad.testkit.CheckedConsumers;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.Kafka;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** {@code topics balance}, and the resizes around it, under traffic. */
class BalanceIT {
    private final Kafka kafka = Kafka.shared();

    @AutoClose
    private final TopicFixture fixture = new TopicFixture(kafka, 4);

    @Test
    void aSkewedTopicIsEvenedOutInOrderAndThenLeftAlone() {
        fixture.manage();
        assertThat(Cli.ok(fixture.command("balance", "--execute")))
                .contains("No change: there are 0 records, and it takes 800");
        CheckedConsumers slow = fixture.consumerGroup(Map.of("max.poll.records", 100))
                .join(Duration.ofMillis(20))
                .join(Duration.ZERO);
        List<String> keys = fixture.skewedKeys(4, 100);
        AlternatingProducers traffic = fixture.own(new AlternatingProducers(
                kafka,
                fixture.topic,
                keys,
                Duration.ofMillis(30),
                List.of(fixture.managed(Map.of()), fixture.managed(Map.of())),
                List.of(slow.checker())));
        RouterFixture.patiently().until(() -> slow.checker().sent() > 3_000);

        ChildProcess.Result refused = fixture.run("balance", "--execute");
        assertThat(refused.status()).isOne();
        assertThat(refused.err()).contains("--visible-gate");
        assertThat(Cli.ok(fixture.command("balance", "--visible-gate")))
                .contains("The fullest partition has 2.2", "tried on later", "This is a preview");
        assertThat(fixture.status().get("placement").asText()).doesNotContain("slot override");

        JsonNode report = fixture.json("balance", "--visible-gate", "--max-moved", "40%", "--execute");
        assertThat(report.get("outcome").asText()).isEqualTo("moves");
        assertThat(report.get("executed").asBoolean()).isTrue();
        assertThat(report.at("/planned/movedShare").asDouble()).isBetween(0.25, 0.35);
        assertThat(report.get("flaws")).isEmpty();
        traffic.awaitTurns();
        traffic.close();
        assertThat(slow.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);

        assertThat(lastPlaces().values().stream()
                        .collect(groupingBy(partition -> partition, counting()))
                        .values())
                .hasSize(4)
                .allMatch(count -> count <= 26);
        assertThat(fixture.status().get("misplaced").asInt()).isZero();
        JsonNode again = fixture.json("balance", "--execute");
        assertThat(again.get("changed").asBoolean()).isFalse();
        assertThat(again.get("outcome").asText()).startsWith("within-");
    }

    @Test
    @Slow
    void topicsThatAreManagedTogetherAreBalancedByTheirSumAndAHotKeyIsNamed() {
        String other = kafka.createTopic(Kafka.unique("payments"), 4);
        Cli.ok(fixture.command("manage", "--topic", fixture.topic + "," + other, "--execute"));
        fixture.write(fixture.topic, fixture.managed(Map.of()), 4_000);
        // Dated among the others, so that the latest records are like the earlier ones.
        kafka.write(
                fixture.managed(Map.of()),
                kafka.read(fixture.topic).stream()
                        .limit(4_000)
                        .map(record -> new ProducerRecord<>(
                                other, null, record.timestamp(), "whale\u001b".getBytes(UTF_8), new byte[1])));

        assertThat(Cli.ok(fixture.command("balance", "--visible-gate", "--execute")))
                .contains("Hot key whale\\u001b has ", "No placement can do better", "Done: ");
        assertThat(fixture.status().get("topics")).hasSize(2);
        Object[] locate = {
            "locate",
            "--bootstrap-server",
            kafka.broker().bootstrapServers(),
            "--plan-topic",
            fixture.plans,
            "key-1",
            "key-2",
            "key-3",
            "key-4",
            "key-5",
            "--topic"
        };
        assertThat(Cli.ok(Stream.concat(Stream.of(locate), Stream.of(other)).toArray()))
                .isEqualTo(Cli.ok(Stream.concat(Stream.of(locate), Stream.of(fixture.topic))
                        .toArray()));
        JsonNode load = fixture.json("balance", "--by", "records").get("load");
        assertThat(load.valueStream().map(owner -> owner.get("before").asLong()).sorted())
                .last()
                .matches(most -> most < 3_900, "the whale, nearly alone");
    }

    @Test
    @Slow
    void itLeavesAnOpenResizeAloneAndAResizeLeavesItAlone() {
        fixture.manage();
        List<String> keys = fixture.skewedKeys(4, 100);
        kafka.write(
                fixture.managed(Map.of()),
                IntStream.range(0, 5_000).mapToObj(i -> Kafka.record(fixture.topic, keys.get(i % 100), "v")));
        leaveOpen(fixture.command("balance", "--visible-gate", "--execute", "--quiet", "1m"));
        assertThat(Cli.ok(fixture.command("status")))
                .contains("A balance is open", "ringroad topics balance ", "--topic " + fixture.topic + " --execute");
        Cli.assertOneLine(fixture.resize(4), 1, "A balance is open", "Finish it first");
        assertThat(Cli.ok(fixture.command("balance", "--execute", "--quiet", "2s")))
                .contains("Done: ");

        leaveOpen(fixture.resizing(5, "--quiet", "1m"));
        assertThat(Cli.ok(fixture.command("balance", "--execute")))
                .contains("No change: a resize to 5 partitions is open");
        assertThat(fixture.status().at("/change/to").asInt()).isEqualTo(5);
        Cli.ok(fixture.command("release", "--execute"));
    }

    private void leaveOpen(Object[] command) {
        ChildProcess child = fixture.start(command);
        assertThat(fixture.awaitStep(child, Step.SWITCHED)).as(child.err()).isPresent();
        child.process().destroyForcibly().onExit().join();
    }

    /** Returns the partition of each key's newest record. */
    private Map<String, Integer> lastPlaces() {
        Map<String, Integer> places = new HashMap<>();
        kafka.read(fixture.topic).stream()
                .sorted(Comparator.comparingLong(ConsumerRecord::timestamp))
                .forEach(record -> places.put(new String(record.key(), UTF_8), record.partition()));
        return places;
    }
}
