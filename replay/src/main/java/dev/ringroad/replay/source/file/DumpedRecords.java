package dev.ringroad.replay.source.file;

import dev.ringroad.replay.source.Rekeying;
import dev.ringroad.text.Failure;
import dev.ringroad.text.Printable;
import dev.ringroad.traffic.Source;
import java.util.function.Function;
import org.apache.kafka.common.header.Headers;
import org.jspecify.annotations.Nullable;

/** Passes on the records that a tool printed. Where they say their partition, they diagnose as a topic does. */
record DumpedRecords(int partitions, Rekeying rekeying) {
    /** Checks the number of a partition, given as digits. */
    int partition(String digits, Function<String, Failure> error) {
        int partition = digits.length() > 9 ? -1 : Integer.parseInt(digits);
        if (partition < 0 || partition >= partitions) {
            throw error.apply("its partition is " + Printable.shorten(digits, 20) + ", but the topic is said to have "
                    + partitions + "; check --from-partitions");
        }
        return partition;
    }

    void pass(
            Source.Sink sink,
            String topic,
            int partition,
            long timestamp,
            byte @Nullable [] key,
            byte @Nullable [] value,
            Headers headers) {
        long size = (key == null ? 0L : key.length) + (value == null ? 0 : value.length);
        sink.accept(
                rekeying.key(topic, key, value, headers),
                rekeying.changesKeys() ? Source.NO_PARTITION : partition,
                size,
                timestamp);
    }
}
