package dev.ringroad.benchmarks;

import static org.awaitility.Awaitility.await;

import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.Seeds;
import java.io.StringWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.locks.LockSupport;

/** How often a running group that reads uncommitted asks for its offset before it has one, and so meets the gate's record. */
final class GateSightings {
    /** Both the brokers' default heartbeat and the guide's metadata age. */
    private static final int NOTICING_MS = 5_000;

    private static final Map<String, Map<String, Object>> PROTOCOLS = Map.of(
            "classic", Map.of("metadata.max.age.ms", NOTICING_MS), "consumer", Map.of("group.protocol", "consumer"));

    private GateSightings() {}

    static void run() {
        Random random = Seeds.random("gate sightings");
        Map<String, String> heartbeat = Map.of("group.consumer.heartbeat.interval.ms", Integer.toString(NOTICING_MS));
        try (Kafka kafka = new Kafka(new InProcessBroker(heartbeat))) {
            Table.header("Group protocol", "Groups on the topic", "Growths", "Groups that met the record", "Share");
            measure(kafka, random, 3, 20);
            measure(kafka, random, 30, 6);
        }
    }

    private static void measure(Kafka kafka, Random random, int groupsOfEach, int growths) {
        String topic = kafka.createTopic(Kafka.unique("orders"), 2);
        Resizes.command(kafka, new StringWriter(), "manage", topic);
        Map<String, List<PollingMember>> members = new HashMap<>();
        PROTOCOLS.forEach((protocol, own) -> {
            for (int i = 0; i < groupsOfEach; i++) {
                Map<String, Object> settings = new HashMap<>(own);
                settings.putAll(Map.of("group.id", Kafka.unique(protocol), "isolation.level", "read_uncommitted"));
                members.computeIfAbsent(protocol, unused -> new ArrayList<>())
                        .add(new PollingMember(kafka, settings, consumer -> consumer.subscribe(List.of(topic))));
                // Members that start together would notice the partitions together.
                LockSupport.parkNanos(Duration.ofMillis(random.nextInt(NOTICING_MS / groupsOfEach))
                        .toNanos());
            }
        });
        List<PollingMember> all =
                members.values().stream().flatMap(List::stream).toList();
        await().atMost(Kafka.PATIENCE).until(() -> all.stream().allMatch(PollingMember::isAssigned));
        for (int growth = 1; growth <= growths; growth++) {
            LockSupport.parkNanos(Duration.ofMillis(random.nextInt(NOTICING_MS)).toNanos());
            Resizes.command(
                    kafka,
                    new StringWriter(),
                    "resize",
                    topic,
                    "--to-partitions",
                    Integer.toString(2 + growth),
                    "--quiet",
                    "1s");
        }
        all.forEach(PollingMember::close);
        members.forEach((protocol, own) -> {
            long met = own.stream().mapToLong(PollingMember::records).sum();
            int chances = groupsOfEach * growths;
            Table.row(
                    protocol,
                    all.size(),
                    growths,
                    met + " of " + chances,
                    Table.decimals(1, 100.0 * met / chances) + "%");
        });
    }
}
