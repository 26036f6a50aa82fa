package dev.ringroad.router.upkeep;

import dev.ringroad.router.routing.delivery.TopicLimits;
import dev.ringroad.text.Failure;
import java.util.List;
import java.util.function.Consumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.InvalidProducerEpochException;
import org.apache.kafka.common.errors.InvalidTxnStateException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.TransactionAbortableException;
import org.apache.kafka.common.protocol.Errors;
import org.apache.kafka.streams.errors.MissingSourceTopicException;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Decides what follows a stream thread's death. A new one is the cure for a broker that was away, and for a topic that changed. */
public final class Recovery implements StreamsUncaughtExceptionHandler {
    private static final Logger LOG = LoggerFactory.getLogger(Recovery.class);

    /** What a thread dies of when the brokers were away, or its transaction ran out while it was frozen. */
    private static final List<Class<? extends Exception>> PASSING = List.of(
            TimeoutException.class,
            InvalidTxnStateException.class,
            TransactionAbortableException.class,
            InvalidProducerEpochException.class,
            MissingSourceTopicException.class);

    /**
     * Two more, of which a producer passes on only the words: a transaction's request got UNKNOWN_SERVER_ERROR, or a send
     * timed out and left a gap in the sequence numbers.
     */
    private static final List<String> PASSING_MESSAGES =
            List.of(Errors.UNKNOWN_SERVER_ERROR.message(), "It is safe to abort the transaction and continue");

    private final TaskCount taskCount;
    private final TopicLimits limits;
    private final TopicWatch topics;
    private final Consumer<Failure> fatal;

    public Recovery(TaskCount taskCount, TopicLimits limits, TopicWatch topics, Consumer<Failure> fatal) {
        this.taskCount = taskCount;
        this.limits = limits;
        this.topics = topics;
        this.fatal = fatal;
    }

    @Override
    public StreamThreadExceptionResponse handle(Throwable error) {
        boolean ours = Failure.causedBy(error, Failure.class);
        if (Failure.chain(error).stream().anyMatch(Recovery::isPassing) || (!ours && topicChanged())) {
            return StreamThreadExceptionResponse.REPLACE_THREAD;
        }
        fatal.accept(new Failure((ours ? "" : "The router stopped: ") + Failure.reason(error), error));
        return StreamThreadExceptionResponse.SHUTDOWN_CLIENT;
    }

    private static boolean isPassing(Throwable cause) {
        return PASSING.stream().anyMatch(kind -> kind.isInstance(cause))
                || (cause.getClass() == KafkaException.class
                        && PASSING_MESSAGES.stream().anyMatch(String.valueOf(cause.getMessage())::contains));
    }

    private boolean topicChanged() {
        try {
            return topics.inputChanged() || taskCount.explainsDeath() || limits.changedLately();
        } catch (Failure e) {
            LOG.warn("Cannot tell whether a topic changed: {}", e.getMessage());
            return Failure.causedBy(e, TimeoutException.class);
        }
    }
}
