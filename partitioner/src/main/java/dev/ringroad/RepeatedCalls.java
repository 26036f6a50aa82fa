package dev.ringroad;

import java.util.Arrays;
import org.apache.kafka.clients.producer.Partitioner;
import org.jspecify.annotations.Nullable;

/**
 * Clients before 4.0 ask twice about a record that opens a batch, on one thread and with {@code onNewBatch} in between. This
 * recognizes the second time, so that the record is claimed and counted once.
 */
final class RepeatedCalls {
    private static final boolean CLIENT_ASKS_TWICE = Arrays.stream(Partitioner.class.getMethods())
            .anyMatch(method -> method.getName().equals("onNewBatch"));

    private static final ThreadLocal<byte @Nullable []> LAST_KEY = new ThreadLocal<>();
    private static final ThreadLocal<byte @Nullable []> EXPECTED_KEY = new ThreadLocal<>();

    private RepeatedCalls() {}

    static void onNewBatch() {
        EXPECTED_KEY.set(LAST_KEY.get());
    }

    /** The key must be the same array, since a record that names its own partition opens batches too, and is never asked about. */
    static boolean isRepeated(byte @Nullable [] key) {
        if (!CLIENT_ASKS_TWICE) {
            return false;
        }
        boolean repeated = key == EXPECTED_KEY.get();
        EXPECTED_KEY.set(null);
        LAST_KEY.set(repeated ? null : key);
        return repeated;
    }
}
