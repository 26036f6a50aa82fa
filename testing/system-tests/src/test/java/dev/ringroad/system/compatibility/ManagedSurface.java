package dev.ringroad.system.compatibility;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.cli.Cli;
import dev.ringroad.managed.protocol.Change;
import dev.ringroad.system.fixture.Rig;
import dev.ringroad.system.fixture.Site;
import dev.ringroad.testkit.Child;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.Worker;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;

/** As {@link Surface}, for what the first release lacks: managed topics, balancing, copies and old timestamps. */
final class ManagedSurface {
    private static final int RECORDS = 4_000;

    private final NameList names = new NameList();

    private ManagedSurface() {}

    static SortedSet<String> ofThisBuild() {
        ManagedSurface surface = new ManagedSurface();
        surface.names.json("locate", Cli.json("locate", "--partitions", 3, "--copies", 2, "key"));
        try (Site site = new Site(Kafka.shared(), 4)) {
            surface.previews(site);
        }
        try (Site site = new Site(Kafka.shared(), 4).manage()) {
            surface.openChange(site);
        }
        surface.workers();
        return surface.names.lines;
    }

    private void previews(Site site) {
        site.kafka.write(Map.of(), skewed(site.topic));
        names.json("topics manage", site.json("manage", "--execute"));
        names.json("topics balance", site.json("balance", "--visible-gate", "--execute"));
        site.kafka.commit(Kafka.unique("group"), Map.of(new TopicPartition(site.topic, 0), new OffsetAndMetadata(0)));
        names.json("topics resize", site.json("resize", "--to-partitions", 6));
        names.json("topics resize", site.json("resize", "--to-partitions", 4));
    }

    private void openChange(Site site) {
        names.json("topics cancel", site.json("cancel"));
        Child command = site.startResize(6, "--visible-gate", "--quiet", "1m");
        site.awaitStep(command, Change.Step.ANNOUNCED);
        names.json("topics status", site.json("status"));
        try (KafkaConsumer<byte[], byte[]> uncommitted =
                site.kafka.consumer(Map.of("isolation.level", "read_uncommitted"))) {
            TopicPartition added = new TopicPartition(site.topic, 5);
            uncommitted.assign(List.of(added));
            names.headers("gate", uncommitted.poll(Kafka.PATIENCE).records(added));
        }
        names.json("topics release", site.json("release", "--execute"));
    }

    private void workers() {
        try (Rig rig = new Rig("a,b,c", "router.key=key")) {
            rig.pipeline.workers("a,b,c").values().forEach(Worker::stall);
            rig.router();
            long old = Instant.now().minus(Duration.ofDays(5)).toEpochMilli();
            rig.kafka.write(
                    Map.of(),
                    Stream.of(
                            new ProducerRecord<>(rig.pipeline.input(), null, old, "old".getBytes(UTF_8), new byte[1])));
            rig.kafka.write(Map.of(), skewed(rig.pipeline.input()));
            rig.awaitRouted();
            names.headers("worker", rig.read("a,b,c"));
            names.json("workers balance", Cli.json("workers", "balance", "--config", rig.settings));
        }
    }

    /** Half of the records have one key. */
    private static Stream<ProducerRecord<byte[], byte[]>> skewed(String topic) {
        return IntStream.range(0, RECORDS)
                .mapToObj(i -> Kafka.record(topic, i % 2 == 0 ? "whale" : "key-" + i % 200, "v"));
    }
}
