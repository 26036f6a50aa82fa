package dev.ringroad.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.awaitility.Awaitility.await;

import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HexFormat;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A producer in another language, on its client's default metadata age.
 *
 * <p>Its driver takes one JSON argument, with {@code client}, {@code brokers}, any {@code user}, {@code password} and
 * {@code ca}, and Ringroad's {@code settings} unless it is to do without Ringroad. The drivers in Go and Node
 * also take a {@code way}, which names the client's method to send with. A driver then obeys lines:
 *
 * <ul>
 *   <li>{@code send TOPIC KEY VALUE}, in hex, with {@code -} for no key;
 *   <li>{@code flush}, which it answers with {@code ok SECONDS} or {@code error REASON};
 *   <li>{@code flood TOPIC COUNT}, which sends 100-byte records of distinct keys, and flushes.
 * </ul>
 *
 * <p>At the end of its input it closes the producer, and exits with 0 if nothing is left running.
 */
public final class NonJavaProducer implements AnyProducer, AutoCloseable {
    private static final HexFormat HEX = HexFormat.of();

    private final NonJavaClient client;
    private final ChildProcess child;
    private final PrintWriter commands;
    private int answers;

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
        return ask("flood " + topic + " " + records);
    }

    public String log() {
        return child.err();
    }

    /** Throws if anything is left running. */
    @Override
    public void close() {
        try (child) {
            commands.close();
            ChildProcess.Result result = child.finish();
            if (result.status() != 0) {
                throw new IllegalStateException(client + " ended with " + result.status() + ":\n" + result.err());
            }
        }
    }

    private double ask(String command) {
        commands.print(command + "\n");
        commands.flush();
        int due = ++answers;
        await().atMost(Kafka.PATIENCE)
                .pollInterval(Duration.ofMillis(5))
                .until(() -> !child.process().isAlive()
                        || child.out().chars().filter(c -> c == '\n').count() >= due);
        String answer = child.out().lines().skip(due - 1L).findFirst().orElse("no answer");
        if (!answer.startsWith("ok ")) {
            throw new IllegalStateException(client + ": " + answer + "\n" + log());
        }
        return Double.parseDouble(answer.substring(3));
    }

    private static String fields(Map<String, String> values) {
        return values.entrySet().stream()
                .map(field -> "\"" + field.getKey() + "\":\"" + field.getValue() + "\"")
                .collect(joining(","));
    }
}
