package dev.ringroad.managed.kafka;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.text.Failure;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.ApplicationRecoverableException;
import org.apache.kafka.common.errors.InvalidTxnStateException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.TransactionAbortableException;

/** Tells Kafka's errors that may pass from those that will not. */
final class KafkaCalls {
    private KafkaCalls() {}

    /** A producer is fenced by a command that has taken over, which the next turn finds out. */
    static <T> T call(Cluster cluster, Supplier<T> action) {
        try {
            return action.get();
        } catch (Failure | KafkaException e) {
            Failure explained = e instanceof Failure failure ? failure : cluster.explain("go on", e);
            boolean passing = Stream.of(
                            RetriableException.class,
                            ApplicationRecoverableException.class,
                            TransactionAbortableException.class,
                            InvalidTxnStateException.class)
                    .anyMatch(kind -> Failure.causedBy(e, kind));
            throw passing ? new World.Unavailable(String.valueOf(explained.getMessage())) : explained;
        }
    }

    static void run(Cluster cluster, Runnable action) {
        call(cluster, () -> {
            action.run();
            return true;
        });
    }
}
