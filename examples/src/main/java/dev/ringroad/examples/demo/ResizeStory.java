package dev.ringroad.examples.demo;

import static dev.ringroad.text.Figures.count;
import static dev.ringroad.text.Figures.percent;
import static java.util.Objects.requireNonNull;

import dev.ringroad.RingPartitioner;
import dev.ringroad.cluster.Cluster;
import dev.ringroad.replay.Replay;
import dev.ringroad.replay.analysis.Findings;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.traffic.KeyExtractor;
import dev.ringroad.traffic.ReadWindow;
import dev.ringroad.traffic.TopicSource;
import java.io.PrintWriter;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Grows a topic from 12 to 13 partitions, and sets what replay predicted beside what the broker shows. */
final class ResizeStory {
    private static final int FROM = 12;
    private static final int TO = 13;
    private static final Map<String, Object> DEFAULT = Map.of();
    private static final Map<String, Object> ADOPTED =
            Map.of("partitioner.class", RingPartitioner.class.getName(), "ringroad.adopt.partitions", FROM);

    private final Kafka kafka;
    private final Events events;
    private final PrintWriter out;

    ResizeStory(Kafka kafka, Events events, PrintWriter out) {
        this.kafka = kafka;
        this.events = events;
        this.out = out;
    }

    void tell() {
        String topic = kafka.createTopic("orders", FROM);
        String control = kafka.createTopic("orders-modulo", FROM);
        Map<ByteBuffer, Integer> start = write(topic, DEFAULT);
        Map<ByteBuffer, Integer> controlStart = write(control, DEFAULT);
        out.printf(
                "1. Wrote %s with %s to %d partitions, by Kafka's default partitioner.%n%n",
                count(events.all().size(), "event"), count(start.size(), "key"), FROM);

        Findings findings;
        try (Cluster cluster = new Cluster(kafka.settings(Map.of()))) {
            findings = new Replay(new TopicSource(cluster, List.of(topic), ReadWindow.ALL, KeyExtractor.RECORD_KEY))
                    .resize(List.of(TO), null);
        }
        out.printf(
                "2. Replay read the topic, found it written by %s, and predicted a resize to %d.%n%n",
                findings.diagnosis().writtenBy(), TO);
        out.printf(
                "3. Adopted the ring (ringroad.adopt.partitions=%d) and wrote every key again: %s moved.%n%n",
                FROM, count(moved(start, write(topic, ADOPTED))));

        kafka.grow(topic, TO);
        kafka.grow(control, TO);
        out.printf("4. Grew the topic to %d partitions, and a twin on Kafka's default, and wrote again.%n", TO);
        out.printf("   %-16s %12s %24s%n", "keys moved", "predicted", "counted from the broker");
        compare(findings, "Kafka's default", "modulo", moved(controlStart, write(control, DEFAULT)));
        compare(findings, "Ringroad", "ring-adopted", moved(start, write(topic, ADOPTED)));
        out.println();
    }

    private void compare(Findings findings, String label, String strategy, long counted) {
        long predicted = requireNonNull(findings.targets().get(0).outcomes().get(strategy))
                .movedKeys();
        out.printf(
                "   %-16s %12s %24s %6s %s%n",
                label, count(predicted), count(counted), percent(counted, findings.keys()), "#".repeat((int)
                                (30 * counted / findings.keys())));
    }

    /** Writes all events, and reads back from the broker in which partition each key's new records lie. */
    private Map<ByteBuffer, Integer> write(String topic, Map<String, Object> settings) {
        Map<Integer, Long> ends = new HashMap<>();
        kafka.read(List.of(topic), record -> ends.put(record.partition(), record.offset()));
        kafka.write(settings, events.to(topic));
        Map<ByteBuffer, Integer> partitions = new HashMap<>();
        kafka.read(List.of(topic), record -> {
            if (record.offset() > ends.getOrDefault(record.partition(), -1L)) {
                partitions.put(ByteBuffer.wrap(record.key()), record.partition());
            }
        });
        return partitions;
    }

    private static long moved(Map<ByteBuffer, Integer> before, Map<ByteBuffer, Integer> after) {
        return before.entrySet().stream()
                .filter(key -> !key.getValue().equals(after.get(key.getKey())))
                .count();
    }
}
