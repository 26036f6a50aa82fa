package dev.ringroad.router.stream;

import dev.ringroad.ring.Ring;
import dev.ringroad.router.config.RouterConfig;
import dev.ringroad.router.delivery.Dispatcher;
import dev.ringroad.router.delivery.Incoming;
import dev.ringroad.router.delivery.Keyed;
import dev.ringroad.router.delivery.Outgoing;
import dev.ringroad.router.key.BadRecord;
import java.util.function.Consumer;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.Serializer;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.TopicNameExtractor;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.ProcessorSupplier;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.api.RecordMetadata;

/** The topology. */
public final class RouteTopology {
    private RouteTopology() {}

    public static Topology of(RouterConfig config, Ring ring, Dispatcher dispatcher) {
        ProcessorSupplier<byte[], byte[], byte[], Outgoing> route = () -> new ContextualProcessor<>() {
            @Override
            public void process(Record<byte[], byte[]> read) {
                RecordMetadata origin = context().recordMetadata().orElseThrow();
                Incoming record = new Incoming(
                        origin.topic(),
                        origin.partition(),
                        origin.offset(),
                        read.timestamp(),
                        read.key(),
                        read.value(),
                        read.headers());
                Consumer<Outgoing> out =
                        sent -> context().forward(new Record<>(sent.key(), sent, sent.timestamp(), sent.headers()));
                try {
                    Keyed keyed = dispatcher.key(record);
                    dispatcher.deliver(
                            keyed,
                            ring.members()
                                    .get(ring.indexAt(ring.position(keyed.key(), 0, config.tags())))
                                    .name(),
                            out);
                } catch (BadRecord e) {
                    dispatcher.reject(record, e, out);
                }
            }
        };
        TopicNameExtractor<byte[], Outgoing> topic = (key, record, context) -> record.topic();
        Serializer<Outgoing> value = (unused, record) -> record.value();
        return new Topology()
                .addSource(
                        "input",
                        new ByteArrayDeserializer(),
                        new ByteArrayDeserializer(),
                        config.inputs().toArray(String[]::new))
                .addProcessor("route", route, "input")
                .addSink("output", topic, new ByteArraySerializer(), value, "route");
    }
}
