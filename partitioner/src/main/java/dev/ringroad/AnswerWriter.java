package dev.ringroad;

import dev.ringroad.plan.PlanText;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Writes answers and waits for a broker only for a moment, on a connection that it has only while there are calls. Not thread-safe. */
final class AnswerWriter {
    private static final Logger LOG = LoggerFactory.getLogger(ManagedPartitioner.class);

    private final Map<String, Object> settings;
    private final String topic;
    /** Each answer that no broker has taken yet, with its latest attempt if there was one. */
    private final Map<PlanText, @Nullable Future<?>> unwritten = new LinkedHashMap<>();

    private @Nullable KafkaProducer<byte[], byte[]> producer;
    private boolean warned;

    AnswerWriter(Map<String, Object> settings, String topic) {
        this.settings = settings;
        this.topic = topic;
    }

    void add(PlanText answer) {
        unwritten.put(answer, null);
    }

    /** Sends what is new or has failed, and returns whether nothing is left. */
    boolean advance() {
        for (PlanText answer : new ArrayList<>(unwritten.keySet())) {
            Future<?> attempt = unwritten.get(answer);
            try {
                if (attempt == null) {
                    // This throws what send would only put into its future, so that one wait for metadata ends the
                    // turn.
                    producer().partitionsFor(topic);
                    unwritten.put(answer, producer().send(new ProducerRecord<>(topic, 0, null, answer.bytes())));
                } else if (attempt.isDone()) {
                    attempt.get();
                    unwritten.remove(answer);
                }
            } catch (ExecutionException | KafkaException | InterruptedException e) {
                failed(answer, e.getCause() != null ? e.getCause() : e);
                break;
            }
        }
        return unwritten.isEmpty();
    }

    /** Drops what is left, and closes the connection until there is another answer. */
    void disconnect() {
        unwritten.clear();
        warned = false;
        if (producer != null) {
            producer.close(Duration.ZERO);
            producer = null;
        }
    }

    private void failed(PlanText answer, Throwable cause) {
        if (cause instanceof RetriableException) {
            unwritten.put(answer, null);
            return;
        }
        unwritten.remove(answer);
        if (!warned) {
            warned = true;
            LOG.warn(
                    "Cannot answer in topic {}: {}. This producer follows its plans, but a resize cannot verify that",
                    topic,
                    cause instanceof AuthorizationException ? "it needs Write on that topic" : cause.toString());
        }
    }

    private KafkaProducer<byte[], byte[]> producer() {
        if (producer == null) {
            producer = new KafkaProducer<>(settings, new ByteArraySerializer(), new ByteArraySerializer());
        }
        return producer;
    }
}
