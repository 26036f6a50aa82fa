package dev.ringroad.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.settings.SettingsFile;
import dev.ringroad.testkit.ChildProcess;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Properties;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.KStream;
import org.apache.kafka.streams.kstream.Produced;

/**
 * The Streams applications that the router is compared with. Each reads a router's settings file. One that is named for
 * a format of {@link Orders} decodes each value, re-keys it with selectKey, and picks a worker from a TreeMap ring.
 */
public final class Peer {
    /** Copies the input to the first worker's topic. */
    static final String PASS_THROUGH = "pass-through";

    private Peer() {}

    static ChildProcess start(String kind, Path settings) {
        return new ChildProcess(ChildProcess.java(
                "-Xmx256m",
                "-Dorg.slf4j.simpleLogger.defaultLogLevel=off",
                "-Djava.io.tmpdir=" + settings.getParent(),
                "-cp",
                System.getProperty("java.class.path"),
                Peer.class.getName(),
                kind,
                settings));
    }

    public static void main(String[] args) {
        Properties settings = new Properties();
        settings.put(StreamsConfig.PROCESSING_GUARANTEE_CONFIG, StreamsConfig.EXACTLY_ONCE_V2);
        settings.putAll(SettingsFile.read(Path.of(args[1])));
        List<String> workers = List.of(settings.getProperty("router.workers").split(","));
        StreamsBuilder builder = new StreamsBuilder();
        KStream<byte[], byte[]> input = builder.stream(
                settings.getProperty("router.input.topics"), Consumed.with(Serdes.ByteArray(), Serdes.ByteArray()));
        if (args[0].equals(PASS_THROUGH)) {
            input.to(workers.get(0));
        } else {
            Orders format = Orders.valueOf(args[0]);
            TreeMapRing ring = new TreeMapRing(workers.size());
            input.selectKey((key, value) -> {
                        try {
                            return format.id(value).getBytes(UTF_8);
                        } catch (IOException e) {
                            throw new UncheckedIOException(e);
                        }
                    })
                    .to(
                            (key, value, context) -> workers.get(ring.owner(key)),
                            Produced.with(Serdes.ByteArray(), Serdes.ByteArray()));
        }
        new KafkaStreams(builder.build(), settings).start();
    }
}
