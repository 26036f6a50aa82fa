package dev.ringroad.testkit;

import java.util.HashMap;
import java.util.Map;

/** A running Kafka cluster, of one broker unless it says otherwise. */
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

    /** Returns the settings of a node that is both broker and controller. */
    static Map<String, String> singleNodeSettings(String address, String protocol) {
        String controller = "127.0.0.1:" + FreePorts.next();
        Map<String, String> settings = new HashMap<>(SINGLE_NODE);
        settings.put("process.roles", "broker,controller");
        settings.put("node.id", "1");
        settings.put("controller.quorum.voters", "1@" + controller);
        settings.put("controller.listener.names", "CONTROLLER");
        settings.put("listeners", "CLIENT://" + address + ",CONTROLLER://" + controller);
        settings.put("listener.security.protocol.map", "CLIENT:" + protocol + ",CONTROLLER:PLAINTEXT");
        settings.put("inter.broker.listener.name", "CLIENT");
        return settings;
    }

    /** Returns {@code host:port}. */
    String bootstrapServers();

    /** Returns the settings that a client needs to connect. */
    default Map<String, Object> clientSettings() {
        return Map.of("bootstrap.servers", bootstrapServers());
    }

    /** Returns the replication factor of the topics that tests make. */
    default short replicationFactor() {
        return 1;
    }

    /** Stops the broker, runs the action, and starts the broker again with its data and address. */
    void restart(Runnable whileDown);

    /** Stops the broker and deletes its data. */
    @Override
    void close();
}
