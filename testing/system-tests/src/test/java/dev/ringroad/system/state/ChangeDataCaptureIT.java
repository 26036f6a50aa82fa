package dev.ringroad.system.state;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.OrderedConsumer;
import dev.ringroad.cli.Cli;
import dev.ringroad.system.fixture.Repeating;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.DocumentedSettings;
import dev.ringroad.testkit.FreePorts;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.Seeds;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.producer.internals.BuiltInPartitioner;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** The guide to change-data capture, with PostgreSQL, Debezium and Connect. */
@EnabledIfSystemProperty(named = "faults.long", matches = "true")
class ChangeDataCaptureIT {
    private static final List<String> TABLES = List.of("customers", "orders");

    /** Each statement inserts, updates or deletes a few rows. */
    private static final String CHANGES = """
            SELECT setseed(%2$s);
            INSERT INTO %1$s SELECT DISTINCT floor(3000 * random()), 0 FROM generate_series(1, 8) ON CONFLICT DO NOTHING;
            UPDATE %1$s SET n = n + 1 WHERE random() < 0.005;
            DELETE FROM %1$s WHERE random() < 0.002;
            """;

    private final Random random = Seeds.random("change-data capture");

    @TempDir
    Path folder;

    @Test
    void liveAndNewSinksEqualTheDatabaseAfterAGrowthAShrinkAndABalance() throws IOException {
        try (Kafka kafka = new Kafka(new InProcessBroker());
                Postgres database = new Postgres();
                TopicFixture compacted = managed(kafka, "customers", CompactedTopics.EAGER);
                TopicFixture uncompacted = managed(kafka, "orders", Map.of())) {
            List<TopicFixture> both = List.of(compacted, uncompacted);
            TABLES.forEach(table -> database.sql("CREATE TABLE " + table + " (id int PRIMARY KEY, n int);"
                    + "INSERT INTO " + table + " SELECT generate_series(1, 2000), 0;"
                    + "INSERT INTO " + table + " SELECT unnest(ARRAY[" + idsInFirstOfThree() + "]), 0"));
            List<Sink> live = both.stream()
                    .map(topic -> topic.own(new Sink(topic, Map.of(), record -> 0)))
                    .toList();
            compacted.own(connect(kafka, database)).awaitOutput("Processing messages");
            RouterFixture.patiently().until(() -> live.stream().allMatch(sink -> sink.table.size() == 4_000));
            Repeating changing = compacted.own(new Repeating(
                    Duration.ofMillis(200),
                    turn -> database.sql(TABLES.stream()
                            .map(table -> CHANGES.formatted(table, random.nextDouble()))
                            .collect(joining()))));

            for (Object[] change : new Object[][] {{"resize", 5}, {"resize", 3}, {"balance"}}) {
                both.stream()
                        .map(topic -> topic.start(command(topic, change)))
                        .toList()
                        .forEach(command -> {
                            ChildProcess.Result result = command.finish();
                            assertThat(result.out()).as(result.err()).contains("Done: ");
                        });
                changing.awaitTurns(5);
            }
            changing.close();

            for (int i = 0; i < TABLES.size(); i++) {
                Map<String, String> truth = rows(database, TABLES.get(i));
                Sink sink = live.get(i);
                RouterFixture.patiently()
                        .pollInterval(Duration.ofMillis(500))
                        .until(() -> rows(sink.table).equals(truth));
            }
            CompactedTopics.assertNewReadersGet(compacted, Map.copyOf(live.get(0).table));
            CompactedTopics.assertNewReadersGetOnceTombstonesHaveExpired(compacted, Map.copyOf(live.get(0).table));
            Map<String, String> orders = rows(database, "orders");
            assertThat(rows(Sink.startOver(kafka, uncompacted.topic, false))).isNotEqualTo(orders);
            assertThat(rows(readInOrder(uncompacted))).isEqualTo(orders);
            System.out.println(live.get(0).table.size() + " and " + orders.size() + " rows equal the database");
        }
    }

    private static TopicFixture managed(Kafka kafka, String table, Map<String, String> settings) {
        return new TopicFixture(kafka, kafka.createTopic("shop.public." + table, 3, settings), "_ringroad").manage();
    }

    private static Object[] command(TopicFixture topic, Object[] change) {
        List<Object> words = new ArrayList<>(List.of("--move-state", "--strict", "--visible-gate", "--execute"));
        words.addAll(change.length > 1 ? List.of("--to-partitions", change[1]) : List.of());
        return topic.command((String) change[0], words.toArray());
    }

    /** These give a balance something to do. */
    private static String idsInFirstOfThree() {
        return IntStream.range(10_000, 20_000)
                .filter(id -> BuiltInPartitioner.partitionForKey(("{\"id\":" + id + "}").getBytes(UTF_8), 3) == 0)
                .limit(2_000)
                .mapToObj(Integer::toString)
                .collect(joining(","));
    }

    private ChildProcess connect(Kafka kafka, Postgres database) throws IOException {
        Path worker = Files.writeString(folder.resolve("worker.properties"), """
                bootstrap.servers=%s
                listeners=http://127.0.0.1:%d
                offset.storage.file.filename=%s
                key.converter=org.apache.kafka.connect.json.JsonConverter
                value.converter=org.apache.kafka.connect.json.JsonConverter
                key.converter.schemas.enable=false
                value.converter.schemas.enable=false
                plugin.discovery=service_load
                """.formatted(
                        kafka.broker().bootstrapServers(), FreePorts.next(), folder.resolve("offsets")));
        Map<String, String> settings = new HashMap<>(DocumentedSettings.read("guides/cdc.md", "## 2."));
        settings.putAll(Map.of(
                "name", "shop",
                "database.hostname", "127.0.0.1",
                "database.port", Integer.toString(database.port),
                "database.user", "postgres",
                "database.dbname", "postgres"));
        Path connector = Files.write(
                folder.resolve("connector.properties"),
                settings.entrySet().stream().map(Object::toString).toList());
        Path root = ChildProcess.projectRoot();
        return new ChildProcess(ChildProcess.java(
                "-Xmx512m",
                "-XX:TieredStopAtLevel=1",
                "-cp",
                root.resolve("testing/debezium/target/lib/*")
                        + File.pathSeparator
                        + root.resolve("partitioner/target/ringroad-partitioner-"
                                + System.getProperty("project.version") + ".jar"),
                "org.apache.kafka.connect.cli.ConnectStandalone",
                worker,
                connector));
    }

    /** A new group reads the whole topic. */
    private static Map<String, String> readInOrder(TopicFixture fixture) {
        Map<String, Object> settings = fixture.kafka.settings(
                Map.of("group.id", "new-sink", "isolation.level", "read_committed", "auto.offset.reset", "earliest"));
        Map<String, String> table = new HashMap<>();
        AtomicInteger left = new AtomicInteger(fixture.kafka.read(fixture.topic).size());
        try (Consumer<byte[], byte[]> consumer = OrderedConsumer.wrap(fixture.kafka.consumer(settings), settings)) {
            consumer.subscribe(List.of(fixture.topic));
            RouterFixture.patiently()
                    .pollInSameThread()
                    .pollInterval(Duration.ofMillis(1))
                    .until(() -> {
                        ConsumerRecords<byte[], byte[]> records = consumer.poll(Duration.ofMillis(100));
                        records.forEach(record -> Sink.apply(table, record));
                        consumer.commitSync();
                        return left.addAndGet(-records.count()) == 0;
                    });
        }
        return table;
    }

    private static Map<String, String> rows(Postgres database, String table) {
        return database.sql("SELECT id, n FROM " + table)
                .lines()
                .map(line -> line.split("\\|"))
                .collect(toMap(columns -> columns[0], columns -> columns[1]));
    }

    /** Turns the latest change event of each key into its row. */
    private static Map<String, String> rows(Map<String, String> events) {
        return events.values().stream()
                .map(event -> Cli.parse(event).get("after"))
                .filter(JsonNode::isObject)
                .collect(
                        toMap(row -> row.get("id").asText(), row -> row.get("n").asText()));
    }
}
