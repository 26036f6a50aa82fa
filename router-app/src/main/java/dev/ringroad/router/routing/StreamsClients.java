package dev.ringroad.router.routing;

import dev.ringroad.router.ringlog.RingLog;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.function.BooleanSupplier;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.streams.KafkaClientSupplier;
import org.apache.kafka.streams.KafkaStreams;
import org.jspecify.annotations.Nullable;

/** Makes the clients of one Streams application. */
final class StreamsClients implements KafkaClientSupplier, InputConsumer.StreamsState {

    private final RingLog log;
    private final FlushThreshold flushThreshold;
    private final Duration commitInterval;
    private final Set<RenewedProducer> producers =
            Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

    private final BooleanSupplier tasksAreIdle;
    private volatile @Nullable KafkaStreams streams;

    StreamsClients(RingLog log, FlushThreshold flushThreshold, Duration commitInterval, BooleanSupplier tasksAreIdle) {
        this.commitInterval = commitInterval;
        this.tasksAreIdle = tasksAreIdle;
        this.log = log;
        this.flushThreshold = flushThreshold;
    }

    void belongTo(KafkaStreams application) {
        streams = application;
    }

    @Override
    public boolean isPaused() {
        KafkaStreams application = streams;
        return application != null && application.isPaused();
    }

    @Override
    public boolean isAtRest() {
        KafkaStreams application = streams;
        return application != null && application.state() == KafkaStreams.State.RUNNING && tasksAreIdle.getAsBoolean();
    }

    /** Makes sure that nothing which this thread has sent can be lost on its own, or throws. */
    void confirmSends() {
        List.copyOf(producers).forEach(RenewedProducer::confirmSends);
    }

    /** Fails all that the producers have not yet written, which frees any thread that waits for it. */
    void abandon() {
        List.copyOf(producers).forEach(producer -> producer.close(Duration.ZERO));
    }

    @Override
    public Admin getAdmin(Map<String, Object> settings) {
        return Admin.create(settings);
    }

    @Override
    public Producer<byte[], byte[]> getProducer(Map<String, Object> settings) {
        RenewedProducer producer =
                new RenewedProducer(() -> new FencedProducer(settings, log.topic(), flushThreshold), log::state);
        producers.add(producer);
        return producer;
    }

    @Override
    public Consumer<byte[], byte[]> getConsumer(Map<String, Object> settings) {
        return new InputConsumer(settings, commitInterval, this);
    }

    @Override
    public Consumer<byte[], byte[]> getRestoreConsumer(Map<String, Object> settings) {
        return new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    }

    @Override
    public Consumer<byte[], byte[]> getGlobalConsumer(Map<String, Object> settings) {
        return getRestoreConsumer(settings);
    }
}
