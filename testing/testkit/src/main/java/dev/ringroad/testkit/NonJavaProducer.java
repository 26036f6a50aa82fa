package dev.ringroad.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.awaitility.Awaitility.await;

import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A producer in another language, on its client's default metadata age.
 *
 * <p>Its driver takes one JSON argument, with {@code client}, {@code brokers}, any {@code user}, {@code password},
 * {@code ca}, {@code clientId} and {@code lingerMs}, and Ringroad's {@code settings} unless it is to do without Ringroad.
 * Most also take a {@code way}, which names the client's method to send with. A driver then obeys lines:
 *
 * <ul>
 *   <li>{@code send TOPIC KEY VALUE}, in hex, with {@code -} for no key;
 *   <li>{@code flush}, which it answers with {@code ok SECONDS} or {@code error REASON};
 *   <li>{@code flood TOPIC COUNT}, which sends 100-byte records of distinct keys, and flushes;
 *   <li>{@code metrics TOPIC}, which it answers with {@code ok 0 REVISION SECONDS RECORDS}.
 * </ul>
 *
 * <p>At the end of its input it closes the producer, and exits with 0 if nothing is left running.
 */
public final class NonJavaProducer implements AnyProducer, AutoCloseable {
    private static final HexFormat HEX = HexFormat.of();

    /** What a producer shows of how it follows one topic's plan. */
    public record Metrics(int planRevision, double secondsSinceInTouch, long recordsPlaced) {}

    private final NonJavaClient client;
    private final ChildProcess child;
    private final PrintWriter commands;
    private int answers;
    private boolean frozen;

    /** With null settings it is the client alone. Names and values must need no escaping. */
    public NonJavaProducer(
            NonJavaClient client, Map<String, String> connection, @Nullable Map<String, String> settings) {
        this(ChildProcess.projectRoot(), client, connection, settings);
    }

    /** As the other, for the build in another folder. */
    public NonJavaProducer(
            Path home, NonJavaClient client, Map<String, String> connection, @Nullable Map<String, String> settings) {
        this.client = client;
        child = new ChildProcess(client.driver(
                home,
                "{\"client\":\"" + client + "\"," + fields(connection)
                        + (settings == null ? "" : ",\"settings\":{" + fields(settings) + "}") + "}"));
        commands = new PrintWriter(child.process().outputWriter(UTF_8));
    }

    @Override
    public void send(String topic, byte @Nullable [] key, byte[] value) {
        commands.print(
                "send " + topic + " " + (key == null ? "-" : HEX.formatHex(key)) + " " + HEX.formatHex(value) + "\n");
    }

    @Override
    public void flush() {
        ask("flush");
    }

    /** Returns the seconds that it took. */
    public double flood(String topic, int records) {
        return Double.parseDouble(ask("flood " + topic + " " + records).get(0));
    }

    public Metrics metrics(String topic) {
        List<String> words = ask("metrics " + topic);
        return new Metrics(
                Integer.parseInt(words.get(1)), Double.parseDouble(words.get(2)), Long.parseLong(words.get(3)));
    }

    /** Stops the process until the next command that has an answer, which is then waiting for it as it wakes. */
    public void freeze() {
        child.signal("STOP");
        frozen = true;
    }

    public String log() {
        return child.err();
    }

    /** Throws if anything is left running. */
    @Override
    public void close() {
        try (child) {
            wake();
            commands.close();
            ChildProcess.Result result = child.finish();
            if (result.status() != 0) {
                throw new IllegalStateException(client + " ended with " + result.status() + ":\n" + result.err());
            }
        }
    }

    /** Returns the words after {@code ok}. */
    private List<String> ask(String command) {
        commands.print(command + "\n");
        commands.flush();
        wake();
        int due = ++answers;
        await().atMost(Kafka.PATIENCE)
                .pollInterval(Duration.ofMillis(5))
                .until(() -> !child.process().isAlive()
                        || child.out().chars().filter(c -> c == '\n').count() >= due);
        String answer = child.out().lines().skip(due - 1L).findFirst().orElse("no answer");
        if (!answer.startsWith("ok ")) {
            throw new IllegalStateException(client + ": " + answer + "\n" + log());
        }
        return List.of(answer.substring(3).split(" "));
    }

    private void wake() {
        if (frozen) {
            frozen = false;
            child.signal("CONT");
        }
    }

    private static String fields(Map<String, String> values) {
        return values.entrySet().stream()
                .map(field -> "\"" + field.getKey() + "\":\"" + field.getValue() + "\"")
                .collect(joining(","));
    }
}
