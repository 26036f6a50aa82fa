package dev.ringroad.router.routing;

import dev.ringroad.cluster.RouterTopics;
import dev.ringroad.router.config.KafkaSettings;
import dev.ringroad.router.config.RouterNames;
import dev.ringroad.router.ringlog.RingLog;
import dev.ringroad.router.routing.delivery.Dispatcher;
import dev.ringroad.router.routing.delivery.OutgoingRecord;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.serialization.Serializer;
import org.apache.kafka.streams.AutoOffsetReset;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.StreamPartitioner;
import org.apache.kafka.streams.processor.TimestampExtractor;
import org.apache.kafka.streams.processor.TopicNameExtractor;
import org.apache.kafka.streams.processor.api.ProcessorSupplier;
import org.apache.kafka.streams.state.Stores;

/** One source, one processor with one store, and sinks for the output topics and the ring topic. */
public final class RouteTopology {
    static final String OUTPUT_SINK = "output";
    static final String RING_SINK = "ring";

    private static final String SOURCE = "input";
    private static final String PROCESSOR = "route";

    /** A Streams application that has not started, and the maker of its clients. */
    public record Built(KafkaStreams streams, StreamsClients clients) {}

    private final FlushThreshold flushThreshold = new FlushThreshold(64 << 20);
    private final RouterNames names;
    private final KafkaSettings kafka;
    private final RingLog log;
    private final BooleanSupplier tasksAreIdle;
    private final Function<StreamsClients, RouteProcessor> processors;

    /**
     * Describes the topology.
     *
     * @param written hears of each record as it is handed to the producer
     */
    public RouteTopology(
            RouterNames names,
            KafkaSettings kafka,
            RingLog log,
            Dispatcher dispatcher,
            LocalTasks tasks,
            AbsentWorkers absent,
            Consumer<OutgoingRecord> written) {
        this.names = names;
        this.kafka = kafka;
        this.log = log;
        this.tasksAreIdle = () -> tasks.allIdleAt(log.state(), absent.names(), 0);
        this.processors = clients -> new RouteProcessor(log, dispatcher, tasks, absent, written, clients::confirmSends);
    }

    /** Makes an application that reads these topics. The user's settings win over the defaults. */
    public Built build(List<String> sources, Map<String, ?> defaults) {
        Properties settings = kafka.streams();
        defaults.forEach(settings::putIfAbsent);
        StreamsClients clients = new StreamsClients(log, flushThreshold, kafka.commitInterval(), tasksAreIdle);
        KafkaStreams streams = new KafkaStreams(topology(sources, () -> processors.apply(clients)), settings, clients);
        clients.belongTo(streams);
        return new Built(streams, clients);
    }

    @SuppressWarnings("removal") // The StreamPartitioner method that a lambda implements.
    private Topology topology(
            List<String> sources, ProcessorSupplier<byte[], byte[], byte[], OutgoingRecord> processor) {
        // Streams would stop at a record with no timestamp.
        TimestampExtractor time =
                (record, partitionTime) -> record.timestamp() < 0 ? System.currentTimeMillis() : record.timestamp();

        TopicNameExtractor<byte[], OutgoingRecord> topic = (key, record, context) -> record.topic();
        Serializer<OutgoingRecord> value = (unused, record) -> record.value();
        StreamPartitioner<byte[], OutgoingRecord> first = (unused, key, record, partitions) -> Optional.of(Set.of(0));
        Map<String, String> changelog = Map.of(
                TopicConfig.MAX_MESSAGE_BYTES_CONFIG,
                Integer.toString(kafka.maxRequestSize()),
                // Otherwise a record with a wrong timestamp could be refused when it is held.
                TopicConfig.MESSAGE_TIMESTAMP_TYPE_CONFIG,
                "LogAppendTime");
        return new Topology()
                .addSource(
                        (AutoOffsetReset) null,
                        SOURCE,
                        time,
                        new ByteArrayDeserializer(),
                        new ByteArrayDeserializer(),
                        sources.toArray(String[]::new))
                .addProcessor(PROCESSOR, processor, SOURCE)
                .addStateStore(
                        Stores.keyValueStoreBuilder(
                                        Stores.persistentKeyValueStore(RouterTopics.HELD_STORE),
                                        Serdes.Bytes(),
                                        Serdes.ByteArray())
                                .withLoggingEnabled(changelog),
                        PROCESSOR)
                .addSink(OUTPUT_SINK, topic, new ByteArraySerializer(), value, PROCESSOR)
                .addSink(RING_SINK, names.ringTopic(), new ByteArraySerializer(), value, first, PROCESSOR);
    }
}
