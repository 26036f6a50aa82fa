package dev.ringroad.system.ports;

import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.AnyProducer;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;

/** Kafka's Java producer with ManagedPartitioner, driven as the ports are. Each flush commits any transaction. */
final class JavaProducer implements AnyProducer, AutoCloseable {
    private final KafkaProducer<byte[], byte[]> producer;
    private final AtomicReference<Exception> failure = new AtomicReference<>();
    private final boolean transactional;
    private boolean inTransaction;

    JavaProducer(TopicFixture fixture, Map<String, ?> settings) {
        producer = fixture.kafka.producer(fixture.managed(settings));
        transactional = settings.containsKey("transactional.id");
        if (transactional) {
            producer.initTransactions();
        }
    }

    @Override
    public void send(String topic, byte[] key, byte[] value) {
        if (transactional && !inTransaction) {
            producer.beginTransaction();
            inTransaction = true;
        }
        try {
            var unused =
                    producer.send(new ProducerRecord<>(topic, key, value), (sent, e) -> failure.compareAndSet(null, e));
        } catch (KafkaException e) {
            failure.compareAndSet(null, e);
        }
    }

    @Override
    public void flush() {
        producer.flush();
        if (inTransaction) {
            producer.commitTransaction();
            inTransaction = false;
        }
        Exception first = failure.getAndSet(null);
        if (first != null) {
            throw new IllegalStateException("java: " + first, first);
        }
    }

    @Override
    public void close() {
        producer.close();
    }
}
