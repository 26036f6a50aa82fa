package dev.ringroad.system.topics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.cli.Cli;
import dev.ringroad.managed.protocol.Change;
import dev.ringroad.system.fixture.Rig;
import dev.ringroad.system.fixture.Site;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.Audience;
import dev.ringroad.testkit.Child;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.Turns;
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
    private final Site site = new Site(kafka, 4);

    @Test
    void aSkewedTopicIsEvenedOutInOrderAndThenLeftAlone() {
        site.manage();
        assertThat(Cli.ok(site.command("balance", "--execute")))
                .contains("No change: there are 0 records, and it takes 800");
        Audience slow = site.audience(Map.of("max.poll.records", 100))
                .join(Duration.ofMillis(20))
                .join(Duration.ZERO);
        List<String> keys = site.skewedKeys(4, 100);
        Turns traffic = site.own(new Turns(
                kafka,
                site.topic,
                keys,
                Duration.ofMillis(30),
                List.of(site.managed(Map.of()), site.managed(Map.of())),
                List.of(slow.checker())));
        Rig.patiently().until(() -> slow.checker().sent() > 3_000);

        Child.Result refused = site.run("balance", "--execute");
        assertThat(refused.status()).isOne();
        assertThat(refused.err()).contains("--visible-gate");
        assertThat(Cli.ok(site.command("balance", "--visible-gate")))
                .contains("The fullest partition has 2.2", "tried on later", "This is a preview");
        assertThat(site.status().get("placement").asText()).doesNotContain("exception");

        JsonNode report = site.json("balance", "--visible-gate", "--max-moved", "40%", "--execute");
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
        assertThat(site.status().get("misplaced").asInt()).isZero();
        JsonNode again = site.json("balance", "--execute");
        assertThat(again.get("changed").asBoolean()).isFalse();
        assertThat(again.get("outcome").asText()).startsWith("within-");
    }

    @Test
    void topicsThatAreManagedTogetherAreBalancedByTheirSumAndAHotKeyIsNamed() {
        String other = kafka.createTopic(Kafka.unique("payments"), 4);
        Cli.ok(site.command("manage", "--topic", site.topic + "," + other, "--execute"));
        site.write(site.topic, site.managed(Map.of()), 4_000);
        // Dated among the others, so that the latest records are like the earlier ones.
        kafka.write(
                site.managed(Map.of()),
                kafka.read(site.topic).stream()
                        .limit(4_000)
                        .map(record -> new ProducerRecord<>(
                                other, null, record.timestamp(), "whale\u001b".getBytes(UTF_8), new byte[1])));

        assertThat(Cli.ok(site.command("balance", "--visible-gate", "--execute")))
                .contains("Hot key whale\\u001b has ", "No placement can do better", "Done: ");
        assertThat(site.status().get("topics")).hasSize(2);
        Object[] locate = {
            "locate",
            "--bootstrap-server",
            kafka.broker().bootstrapServers(),
            "--plan-topic",
            site.plans,
            "key-1",
            "key-2",
            "key-3",
            "key-4",
            "key-5",
            "--topic"
        };
        assertThat(Cli.ok(Stream.concat(Stream.of(locate), Stream.of(other)).toArray()))
                .isEqualTo(Cli.ok(
                        Stream.concat(Stream.of(locate), Stream.of(site.topic)).toArray()));
        JsonNode load = site.json("balance", "--by", "records").get("load");
        assertThat(load.valueStream().map(owner -> owner.get("before").asLong()).sorted())
                .last()
                .matches(most -> most < 3_900, "the whale, nearly alone");
    }

    @Test
    @Slow
    void itLeavesAnOpenResizeAloneAndAResizeLeavesItAlone() {
        site.manage();
        List<String> keys = site.skewedKeys(4, 100);
        kafka.write(
                site.managed(Map.of()),
                IntStream.range(0, 5_000).mapToObj(i -> Kafka.record(site.topic, keys.get(i % 100), "v")));
        leaveOpen(site.command("balance", "--visible-gate", "--execute", "--quiet", "1m"));
        assertThat(Cli.ok(site.command("status")))
                .contains("A balance is open", "ringroad topics balance ", "--topic " + site.topic + " --execute");
        Cli.assertOneLine(site.resize(4), 1, "A balance is open", "Finish it first");
        assertThat(Cli.ok(site.command("balance", "--execute"))).contains("Done: ");

        leaveOpen(site.resizing(5, "--quiet", "1m"));
        assertThat(Cli.ok(site.command("balance", "--execute")))
                .contains("No change: a resize to 5 partitions is open");
        assertThat(site.status().at("/change/to").asInt()).isEqualTo(5);
        Cli.ok(site.command("release", "--execute"));
    }

    private void leaveOpen(Object[] command) {
        Child child = site.start(command);
        assertThat(site.awaitStep(child, Change.Step.SWITCHED)).as(child.err()).isPresent();
        child.process().destroyForcibly().onExit().join();
    }

    /** Returns the partition of each key's newest record. */
    private Map<String, Integer> lastPlaces() {
        Map<String, Integer> places = new HashMap<>();
        kafka.read(site.topic).stream()
                .sorted(Comparator.comparingLong(ConsumerRecord::timestamp))
                .forEach(record -> places.put(new String(record.key(), UTF_8), record.partition()));
        return places;
    }
}
