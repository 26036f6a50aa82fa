package dev.ringroad.system.topics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.system.fixture.Rig;
import dev.ringroad.system.fixture.Site;
import dev.ringroad.testkit.Child;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.Turns;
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
    private final Site site = new Site(kafka, 3).manage();

    @Test
    void queriesGetEveryRecordThroughAResize() {
        Child spark = startQueries();
        Turns traffic = site.own(
                new Turns(kafka, site.topic, 20, Duration.ofMillis(100), List.of(site.managed(Map.of())), List.of()));
        awaitRows(spark, "default", rows -> !rows.isEmpty());
        awaitRows(spark, "read_committed", rows -> !rows.isEmpty());

        Child.Result resize = site.resize(5);
        assertThat(resize.status()).as(resize.err()).isZero();
        traffic.awaitTurns();
        traffic.close();

        List<ConsumerRecord<byte[], byte[]>> records = kafka.read(site.topic);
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

    private Child startQueries() {
        Path root = Child.projectRoot();
        ProcessBuilder java = Child.java(
                "-Xmx1g",
                "-XX:TieredStopAtLevel=1",
                "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED",
                "--add-opens=java.base/java.nio=ALL-UNNAMED",
                "-Djava.io.tmpdir=" + folder,
                "-cp",
                root.resolve("testing/spark/target/lib") + "/*",
                root.resolve("testing/spark/PrintRows.java"),
                kafka.broker().bootstrapServers(),
                site.topic);
        java.environment().putAll(Map.of("SPARK_LOCAL_IP", "127.0.0.1", "SPARK_LOCAL_HOSTNAME", "localhost"));
        return site.own(new Child(java.directory(folder.toFile())));
    }

    /** Returns the rows that one query has printed once they are enough, and fails with Spark's error if it stops. */
    private static List<String> awaitRows(Child spark, String query, Predicate<List<String>> enough) {
        String prefix = ROW + query + " ";
        return Rig.patiently()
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
