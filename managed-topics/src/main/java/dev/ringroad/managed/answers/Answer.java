package dev.ringroad.managed.answers;

import dev.ringroad.rollcall.Fingerprints;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * What one producer says of one topic, in a roll call or a change. docs/internals/formats.md has the rules.
 *
 * @param placed how many records it noted, before any were left out
 * @param unnotedMs how long before this answer it placed its last record that it did not note, or null if it placed none
 * @param late whether it went on by the old plan when the switch may have been due
 * @param level of sampling, as in {@link Fingerprints}
 */
public record Answer(
        String call,
        int round,
        String topic,
        Producer producer,
        long placed,
        @Nullable Long unnotedMs,
        boolean late,
        boolean closed,
        int level,
        int[] fingerprints) {

    /**
     * A producer, as it describes itself.
     *
     * @param version of the library
     * @param deliveryTimeoutMs or 0 if it tries for ever
     */
    public record Producer(
            String id,
            String clientId,
            String host,
            String library,
            String version,
            String ringroadVersion,
            long lingerMs,
            long deliveryTimeoutMs,
            boolean failsOutOfTouch) {

        /** Returns what a user would know it by. */
        public String name() {
            return clientId + "@" + host;
        }

        /** Returns whether every record that it placed so long ago has been written by now, or never will be. */
        public boolean givesUpWithin(long millis) {
            return deliveryTimeoutMs > 0 && deliveryTimeoutMs <= millis;
        }
    }

    /** Returns whether the producer will say nothing more up to a round. */
    public boolean settles(int wanted) {
        return closed || round >= wanted;
    }

    Answer thinnedTo(int wanted) {
        if (wanted <= level) {
            return this;
        }
        int[] sample = Arrays.stream(fingerprints)
                .filter(fingerprint -> Fingerprints.isSampled(fingerprint, wanted))
                .toArray();
        return new Answer(call, round, topic, producer, placed, unnotedMs, late, closed, wanted, sample);
    }
}
