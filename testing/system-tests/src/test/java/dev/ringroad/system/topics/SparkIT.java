package dev.ringroad.system.topics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.AlternatingProducers;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.Kafka;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** A Structured Streaming query has no consumer group, and takes a new partition that starts above 0 for lost data. */
@EnabledIfSystemProperty(named = "faults.long", matches = "true")
class SparkIT {
    private static final String ROW = "row ";
    private static final String GATE_ROW = " null ringroad.gate";

    @TempDir
    static Path folder;

    private final Kafka kafka = Kafka.shared();

    @AutoClose
    private final TopicFixture fixture = new TopicFixture(kafka, 3).manage();

    @Test
    void queriesGetEveryRecordThroughAResize() {
        ChildProcess spark = startQueries();
        AlternatingProducers traffic = fixture.own(new AlternatingProducers(
                kafka, fixture.topic, 20, Duration.ofMillis(100), List.of(fixture.managed(Map.of())), List.of()));
        awaitRows(spark, "default", rows -> !rows.isEmpty());
        awaitRows(spark, "read_committed", rows -> !rows.isEmpty());

        ChildProcess.Result resize = fixture.resize(5);
        assertThat(resize.status()).as(resize.err()).isZero();
        traffic.awaitTurns();
        traffic.close();

        List<ConsumerRecord<byte[], byte[]>> records = kafka.read(fixture.topic);
        assertThat(records).map(ConsumerRecord::partition).contains(3, 4);
        List<String> written = records.stream()
                .map(record -> record.partition() + " " + record.offset() + " " + new String(record.key(), UTF_8) + " ")
                .toList();
        Predicate<List<String>> complete = rows -> Set.copyOf(rows).containsAll(written);
        assertThat(awaitRows(spark, "read_committed", complete)).containsExactlyInAnyOrderElementsOf(written);

        // By default Spark reads uncommitted, so it also gets the gate's aborted record in each new partition.
        List<String> withGate = new ArrayList<>(written);
        withGate.addAll(List.of("3 0" + GATE_ROW, "4 0" + GATE_ROW));
        assertThat(awaitRows(spark, "default", complete)).containsExactlyInAnyOrderElementsOf(withGate);
    }

    private ChildProcess startQueries() {
        Path root = ChildProcess.projectRoot();
        ProcessBuilder java = ChildProcess.java(
                "-Xmx1g",
                "-XX:TieredStopAtLevel=1",
                "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED",
                "--add-opens=java.base/java.nio=ALL-UNNAMED",
                "-Djava.io.tmpdir=" + folder,
                "-cp",
                root.resolve("testing/spark/target/lib") + "/*",
                root.resolve("testing/spark/PrintRows.java"),
                kafka.broker().bootstrapServers(),
                fixture.topic);
        java.environment().putAll(Map.of("SPARK_LOCAL_IP", "127.0.0.1", "SPARK_LOCAL_HOSTNAME", "localhost"));
        return fixture.own(new ChildProcess(java.directory(folder.toFile())));
    }

    /** Returns the rows that one query has printed once they are enough, and fails with Spark's error if it stops. */
    private static List<String> awaitRows(ChildProcess spark, String query, Predicate<List<String>> enough) {
        String prefix = ROW + query + " ";
        return RouterFixture.patiently()
                .pollInterval(Duration.ofMillis(200))
                .failFast(() -> assertThat(spark.process().isAlive())
                        .as(() -> "Spark has stopped:\n" + spark.err())
                        .isTrue())
                .until(
                        () -> spark.out()
                                .lines()
                                .filter(line -> line.startsWith(prefix))
                                .map(line -> line.substring(prefix.length()))
                                .toList(),
                        enough);
    }
}
