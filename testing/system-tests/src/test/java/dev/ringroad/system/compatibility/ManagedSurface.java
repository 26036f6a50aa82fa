package dev.ringroad.system.compatibility;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.cli.Cli;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.ChildProcess;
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
        try (TopicFixture topicFixture = new TopicFixture(Kafka.shared(), 4)) {
            surface.previews(topicFixture);
        }
        try (TopicFixture topicFixture = new TopicFixture(Kafka.shared(), 4).manage()) {
            surface.openChange(topicFixture);
        }
        surface.workers();
        return surface.names.lines;
    }

    private void previews(TopicFixture topicFixture) {
        topicFixture.kafka.write(Map.of(), skewed(topicFixture.topic));
        names.json("topics manage", topicFixture.json("manage", "--execute"));
        names.json("topics balance", topicFixture.json("balance", "--visible-gate", "--execute"));
        topicFixture.kafka.commit(
                Kafka.unique("group"), Map.of(new TopicPartition(topicFixture.topic, 0), new OffsetAndMetadata(0)));
        names.json("topics resize", topicFixture.json("resize", "--to-partitions", 6));
        names.json("topics resize", topicFixture.json("resize", "--to-partitions", 4));
    }

    private void openChange(TopicFixture topicFixture) {
        names.json("topics cancel", topicFixture.json("cancel"));
        ChildProcess command = topicFixture.startResize(6, "--visible-gate", "--quiet", "1m");
        topicFixture.awaitStep(command, Step.ANNOUNCED);
        names.json("topics status", topicFixture.json("status"));
        try (KafkaConsumer<byte[], byte[]> uncommitted =
                topicFixture.kafka.consumer(Map.of("isolation.level", "read_uncommitted"))) {
            TopicPartition added = new TopicPartition(topicFixture.topic, 5);
            uncommitted.assign(List.of(added));
            names.headers("gate", uncommitted.poll(Kafka.PATIENCE).records(added));
        }
        names.json("topics release", topicFixture.json("release", "--execute"));
    }

    private void workers() {
        try (RouterFixture routerFixture = new RouterFixture("a,b,c", "router.key=key")) {
            routerFixture.pipeline.workers("a,b,c").values().forEach(Worker::stall);
            routerFixture.router();
            long old = Instant.now().minus(Duration.ofDays(5)).toEpochMilli();
            routerFixture.kafka.write(
                    Map.of(),
                    Stream.of(new ProducerRecord<>(
                            routerFixture.pipeline.input(), null, old, "old".getBytes(UTF_8), new byte[1])));
            routerFixture.kafka.write(Map.of(), skewed(routerFixture.pipeline.input()));
            routerFixture.awaitRouted();
            names.headers("worker", routerFixture.read("a,b,c"));
            names.json("workers balance", Cli.json("workers", "balance", "--config", routerFixture.settings));
        }
    }

    /** Half of the records have one key. */
    private static Stream<ProducerRecord<byte[], byte[]>> skewed(String topic) {
        return IntStream.range(0, RECORDS)
                .mapToObj(i -> Kafka.record(topic, i % 2 == 0 ? "whale" : "key-" + i % 200, "v"));
    }
}
