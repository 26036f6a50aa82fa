package dev.ringroad.replay;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;

import dev.ringroad.Placement;
import dev.ringroad.replay.analysis.Findings;
import dev.ringroad.traffic.Source;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleConsumer;
import java.util.function.IntFunction;
import java.util.function.ToIntBiFunction;

/** A source of made-up records: key i, where a function puts it. */
record Keys(int partitions, int count, IntFunction<byte[]> keyOf, ToIntBiFunction<Integer, byte[]> placeOf)
        implements Source {
    Keys(int partitions, int count, ToIntBiFunction<Integer, byte[]> placeOf) {
        this(partitions, count, i -> ("user-" + i).getBytes(UTF_8), placeOf);
    }

    /** Returns where a producer with these {@code ringroad.*} settings puts keys. */
    static ToIntBiFunction<Integer, byte[]> producer(int partitions, String... settings) {
        Placement placement = Placement.of(
                Arrays.stream(settings)
                        .map(setting -> setting.split("="))
                        .collect(toMap(pair -> "ringroad." + pair[0], pair -> pair[1])),
                "t",
                partitions);
        return (i, key) -> placement.partition(key);
    }

    static ToIntBiFunction<Integer, byte[]> modulo(int partitions, String hash) {
        return producer(partitions, "adopt.partitions=" + partitions, "adopt.hash=" + hash);
    }

    @Override
    public Summary read(Sink sink, DoubleConsumer progress) {
        for (int i = 0; i < count; i++) {
            byte[] key = keyOf.apply(i);
            sink.accept(key, placeOf.applyAsInt(i, key), 10, i);
        }
        return new Summary("made-up keys", "orders", List.of());
    }

    Findings resize(Integer... to) {
        return new Replay(this).resize(List.of(to), null);
    }
}
