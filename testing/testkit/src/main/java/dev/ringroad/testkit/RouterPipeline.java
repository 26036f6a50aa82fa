package dev.ringroad.testkit;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;

/** An input topic, a router's settings, and workers named a, b, c and so on, with a checker over them all. */
public final class RouterPipeline implements AutoCloseable {
    /** The input's last partition gets no traffic, so its task is always idle. */
    public static final int INPUT_PARTITIONS = 4;

    private final Kafka kafka;
    private final String name = Kafka.unique("router");
    private final Path folder = TempFolders.create("ringroad-pipeline-");
    private final DeliveryChecker checker = new DeliveryChecker();
    private final Map<String, String> settings = new HashMap<>();
    private final Deque<AutoCloseable> started = new ArrayDeque<>();
    private final RouterInputProducer traffic;

    /** Creates the input, and two-partition topics for the workers a to e. */
    public RouterPipeline(Kafka kafka, String firstWorkers, Map<String, String> more) {
        this.kafka = kafka;
        kafka.createTopic(input(), INPUT_PARTITIONS);
        "abcde".chars().forEach(letter -> kafka.createTopic(topic(Character.toString(letter)), 2));
        kafka.broker().clientSettings().forEach((setting, value) -> settings.put(setting, value.toString()));
        settings.putAll(Map.of(
                "application.id",
                name,
                "router.input.topics",
                input(),
                "router.workers",
                list(firstWorkers),
                "router.key",
                "value:/id"));
        if (!more.containsKey("group.protocol")) {
            settings.putAll(Map.of("session.timeout.ms", "4000", "heartbeat.interval.ms", "300"));
        }
        settings.putAll(more);
        traffic = own(new RouterInputProducer(kafka, input(), INPUT_PARTITIONS - 1, checker));
    }

    public String name() {
        return name;
    }

    public String input() {
        return name + "-in";
    }

    /** Returns the topic of worker a, b and so on. */
    public String topic(String worker) {
        return name + "-" + worker;
    }

    /** Spells out a list such as {@code a,b:2}. */
    public String list(String workers) {
        return Arrays.stream(workers.split(",")).map(this::topic).collect(joining(","));
    }

    public RouterInputProducer traffic() {
        return traffic;
    }

    public DeliveryChecker checker() {
        return checker;
    }

    /** Writes the settings to a new file, with a state folder of their own. */
    public Path settingsFile(Map<String, String> more) {
        try {
            Path home = Files.createTempDirectory(folder, "router");
            Properties all = new Properties();
            all.putAll(settings);
            all.put("state.dir", home.resolve("state").toString());
            all.putAll(more);
            try (Writer out = Files.newBufferedWriter(home.resolve("router.properties"))) {
                all.store(out, null);
            }
            return home.resolve("router.properties");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Starts {@code bin/ringroad route}, in a 256 MB heap. */
    public ChildProcess routerProcess(Path settingsFile) {
        return routerProcess(ChildProcess.projectRoot(), settingsFile);
    }

    /** As {@link #routerProcess(Path)}, for the build in another folder. */
    public ChildProcess routerProcess(Path home, Path settingsFile) {
        ProcessBuilder command = ChildProcess.ringroadOf(home, "route", "--config", settingsFile, "--create-topics");
        // A killed JVM leaves RocksDB's native library behind.
        command.environment().merge("JAVA_OPTS", " -Djava.io.tmpdir=" + folder, String::concat);
        return own(new ChildProcess(command));
    }

    public CheckedWorker worker(String worker, Map<String, ?> consumerSettings) {
        return own(new CheckedWorker(
                kafka, topic(worker), consumerSettings, checker, record -> NumberedMessage.parse(record.value())));
    }

    /** Starts workers, and waits until each is in its group. */
    public Map<String, CheckedWorker> workers(String list) {
        Map<String, CheckedWorker> workers =
                Arrays.stream(list.split(",")).collect(toMap(worker -> worker, worker -> worker(worker, Map.of())));
        workers.values().forEach(CheckedWorker::awaitAssigned);
        return workers;
    }

    /** Closes something along with this pipeline. */
    public <T extends AutoCloseable> T own(T resource) {
        started.push(resource);
        return resource;
    }

    @Override
    public void close() {
        while (!started.isEmpty()) {
            try {
                started.pop().close();
            } catch (Exception e) {
                throw new IllegalStateException(e);
            }
        }
        TempFolders.delete(folder);
    }
}
