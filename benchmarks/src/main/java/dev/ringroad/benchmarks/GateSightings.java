package dev.ringroad.benchmarks;

import static org.awaitility.Awaitility.await;

import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.Seeds;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.locks.LockSupport;

/** How often a running group that reads uncommitted asks for its offset before it has one, and so meets the gate's record. */
final class GateSightings {
    /** Both the brokers' default heartbeat and the guide's metadata age. */
    private static final int NOTICING_MS = 5_000;

    private record Kind(String protocol, String reset) {
        Map<String, Object> settings() {
            Map<String, Object> settings = new HashMap<>(
                    Map.of("group.id", Kafka.unique(protocol), "group.protocol", protocol, "auto.offset.reset", reset));
            if (protocol.equals("classic")) {
                settings.put("metadata.max.age.ms", NOTICING_MS);
            }
            return settings;
        }
    }

    private static final List<Kind> KINDS = List.of(
            new Kind("classic", "latest"),
            new Kind("classic", "earliest"),
            new Kind("consumer", "latest"),
            new Kind("consumer", "earliest"));

    private GateSightings() {}

    static void run() {
        Random random = Seeds.random("gate sightings");
        Map<String, String> heartbeat = Map.of("group.consumer.heartbeat.interval.ms", Integer.toString(NOTICING_MS));
        try (Kafka kafka = new Kafka(new InProcessBroker(heartbeat))) {
            Table.header(
                    "Partitions added",
                    "Groups on the topic",
                    "Group protocol",
                    "auto.offset.reset",
                    "Met the record",
                    "Share");
            // This shows that the members do notice a record that they come before.
            measure(kafka, random, 3, 1, true);
            measure(kafka, random, 3, 12, false);
            measure(kafka, random, 30, 4, false);
        }
    }

    private static void measure(Kafka kafka, Random random, int groupsOfEach, int growths, boolean byHand) {
        String topic = kafka.createTopic(Kafka.unique("orders"), 2);
        Resizes.command(kafka, "manage", topic);
        Map<Kind, List<PollingMember>> members = new LinkedHashMap<>();
        for (Kind kind : KINDS) {
            for (int i = 0; i < groupsOfEach; i++) {
                members.computeIfAbsent(kind, unused -> new ArrayList<>())
                        .add(new PollingMember(kafka, kind.settings(), consumer -> consumer.subscribe(List.of(topic))));
                // Members that start together would notice the partitions together.
                LockSupport.parkNanos(Duration.ofMillis(random.nextInt(2 * NOTICING_MS / groupsOfEach))
                        .toNanos());
            }
        }
        List<PollingMember> all =
                members.values().stream().flatMap(List::stream).toList();
        if (byHand) {
            kafka.grow(topic, 2 + growths);
        }
        await().atMost(Kafka.PATIENCE)
                .until(() -> all.stream().allMatch(member -> member.partitions() == (byHand ? 2 + growths : 2)));
        for (int growth = 1; growth <= growths; growth++) {
            LockSupport.parkNanos(Duration.ofMillis(random.nextInt(NOTICING_MS)).toNanos());
            Resizes.command(kafka, "resize", topic, "--to-partitions", Integer.toString(2 + growth), "--quiet", "1s");
        }
        all.forEach(PollingMember::close);
        members.forEach((kind, own) -> {
            long met = own.stream().mapToLong(PollingMember::records).sum();
            int chances = groupsOfEach * growths;
            Table.row(
                    byHand ? "by hand, before" : "by the command",
                    all.size(),
                    kind.protocol(),
                    kind.reset(),
                    met + " of " + chances,
                    Table.decimals(1, 100.0 * met / chances) + "%");
        });
    }
}
