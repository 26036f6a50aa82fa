package dev.ringroad.testkit;

import java.util.Map;

/** A running single-node Kafka cluster. */
public interface Broker extends AutoCloseable {
    /** Settings that suit one node and short-lived tests. */
    Map<String, String> SINGLE_NODE = Map.ofEntries(
            Map.entry("offsets.topic.replication.factor", "1"),
            Map.entry("offsets.topic.num.partitions", "1"),
            Map.entry("transaction.state.log.replication.factor", "1"),
            Map.entry("transaction.state.log.min.isr", "1"),
            Map.entry("transaction.state.log.num.partitions", "1"),
            Map.entry("transaction.abort.timed.out.transaction.cleanup.interval.ms", "1000"),
            Map.entry("group.initial.rebalance.delay.ms", "0"),
            Map.entry("group.streams.initial.rebalance.delay.ms", "0"),
            Map.entry("group.min.session.timeout.ms", "1000"),
            Map.entry("group.consumer.min.heartbeat.interval.ms", "300"),
            Map.entry("group.consumer.heartbeat.interval.ms", "300"),
            Map.entry("group.streams.min.heartbeat.interval.ms", "300"),
            Map.entry("group.streams.heartbeat.interval.ms", "300"),
            Map.entry("log.cleaner.backoff.ms", "500"),
            Map.entry("log.cleaner.dedupe.buffer.size", "8388608"),
            Map.entry("log.index.size.max.bytes", "1048576"),
            Map.entry("auto.create.topics.enable", "false"));

    /** Returns {@code host:port}. */
    String bootstrapServers();

    /** Returns the settings that a client needs to connect. */
    default Map<String, Object> clientSettings() {
        return Map.of("bootstrap.servers", bootstrapServers());
    }

    /** Stops the broker, runs the action, and starts the broker again with its data and address. */
    void restart(Runnable whileDown);

    /** Stops the broker and deletes its data. */
    @Override
    void close();
}
