package dev.ringroad.system.topics;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.AnyProducer;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.Kafka;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/** A managed Java producer in a process of its own, which can be frozen, killed, or given a wrong clock. */
final class ProducerProcess implements AnyProducer {
    private static final String FLUSH = "flush";

    final ChildProcess process;

    private final PrintStream input;
    private int flushes;

    /** The launcher is what comes before {@code java} in its command. */
    ProducerProcess(TopicFixture fixture, List<String> launcher, Map<String, ?> more) {
        List<Object> words = new ArrayList<>(List.of(
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                getClass().getName()));
        fixture.kafka.settings(fixture.managed(more)).forEach((name, value) -> words.add(name + "=" + value));
        ProcessBuilder command = ChildProcess.java(words.toArray());
        command.command(
                Stream.concat(launcher.stream(), command.command().stream()).toList());
        this.process = fixture.own(new ChildProcess(command));
        this.input = new PrintStream(process.process().getOutputStream(), false, UTF_8);
    }

    @Override
    public void send(String topic, byte[] key, byte[] value) {
        input.println(topic + " " + new String(key, UTF_8) + " " + new String(value, UTF_8));
    }

    /** Hands over what was sent, and does not wait for it. */
    void push() {
        input.flush();
    }

    @Override
    public void flush() {
        input.println(FLUSH);
        push();
        process.awaitOutput("Flushed " + ++flushes + ".");
    }

    public static void main(String[] args) throws IOException {
        Map<String, Object> settings = new HashMap<>();
        Stream.of(args).map(arg -> arg.split("=", 2)).forEach(setting -> settings.put(setting[0], setting[1]));
        BufferedReader lines = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        try (KafkaProducer<byte[], byte[]> producer =
                new KafkaProducer<>(settings, new ByteArraySerializer(), new ByteArraySerializer())) {
            int flushed = 0;
            for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                if (line.equals(FLUSH)) {
                    producer.flush();
                    System.out.println("Flushed " + ++flushed + ".");
                } else {
                    String[] words = line.split(" ", 3);
                    producer.send(Kafka.record(words[0], words[1], words[2]));
                }
            }
        }
    }
}
