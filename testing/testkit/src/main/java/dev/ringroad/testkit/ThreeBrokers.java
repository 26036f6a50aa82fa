package dev.ringroad.testkit;

import static java.util.stream.Collectors.joining;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.DescribeClusterOptions;
import org.apache.kafka.clients.admin.ListTopicsOptions;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.Uuid;

/**
 * Three brokers and a controller, each a process. Tests' topics have three copies, of which two must be in sync. The
 * default for other topics is one copy, as on many real clusters.
 *
 * <p>Each broker can also be reached over a {@link BrokerProxy}, so that a test can cut off some clients and not the rest.
 */
public final class ThreeBrokers implements Broker {
    public static final List<Integer> IDS = List.of(0, 1, 2);
    private static final String CLASS_PATH = System.getProperty("java.class.path");

    private final String clusterId = Uuid.randomUuid().toString();
    private final String controllerAddress = "127.0.0.1:" + FreePorts.next();
    private final Map<String, String> more;
    private final KafkaProcess controller;
    private final List<KafkaProcess> brokers = new ArrayList<>();
    private final List<String> addresses = new ArrayList<>();
    private final List<BrokerProxy> proxies = new ArrayList<>();
    private final Admin admin;

    public ThreeBrokers(Map<String, String> more) {
        this.more = more;
        controller = node(9, "controller", Map.of("listeners", "CONTROLLER://" + controllerAddress));
        for (int id : IDS) {
            String address = "127.0.0.1:" + FreePorts.next();
            int proxiedPort = FreePorts.next();
            BrokerProxy proxy = new BrokerProxy(proxiedPort);
            addresses.add(address);
            proxies.add(proxy);
            brokers.add(node(
                    id,
                    "broker",
                    Map.of(
                            "listeners", "CLIENT://" + address + ",PROXIED://127.0.0.1:" + proxiedPort,
                            "advertised.listeners", "CLIENT://" + address + ",PROXIED://" + proxy.address(),
                            "inter.broker.listener.name", "CLIENT")));
        }
        IDS.forEach(id -> broker(id).awaitAnswer(addresses.get(id)));
        admin = Admin.create(clientSettings());
        awaitAllInSync();
    }

    public KafkaProcess broker(int id) {
        return brokers.get(id);
    }

    public BrokerProxy proxy(int id) {
        return proxies.get(id);
    }

    /** Returns the addresses for clients that are to use the proxies. */
    public String proxiedBootstrapServers() {
        return proxies.stream().map(BrokerProxy::address).collect(joining(","));
    }

    /** Waits until the controller has given a broker up. */
    public void awaitFenced(int id) {
        await().atMost(Kafka.PATIENCE).ignoreExceptions().until(() -> !live().contains(id));
    }

    /** Waits until all brokers are up, and all copies are in sync. */
    public void awaitAllInSync() {
        await().atMost(Kafka.PATIENCE).ignoreExceptions().until(() -> live().size() == IDS.size() && inSync());
    }

    @Override
    public String bootstrapServers() {
        return String.join(",", addresses);
    }

    @Override
    public short replicationFactor() {
        return 3;
    }

    /** Kills all brokers at once. */
    @Override
    public void restart(Runnable whileDown) {
        brokers.forEach(KafkaProcess::kill);
        try {
            whileDown.run();
        } finally {
            brokers.forEach(KafkaProcess::start);
        }
        awaitAllInSync();
    }

    @Override
    public void close() {
        admin.close(Duration.ZERO);
        proxies.forEach(BrokerProxy::close);
        brokers.forEach(KafkaProcess::close);
        controller.close();
    }

    private List<Integer> live() {
        return Kafka.join(admin.describeCluster(new DescribeClusterOptions().timeoutMs(2_000))
                        .nodes())
                .stream()
                .map(Node::id)
                .toList();
    }

    private boolean inSync() {
        Set<String> topics = Kafka.join(
                admin.listTopics(new ListTopicsOptions().listInternal(true)).names());
        return Kafka.join(admin.describeTopics(topics).allTopicNames()).values().stream()
                .flatMap(topic -> topic.partitions().stream())
                .allMatch(partition ->
                        partition.isr().size() == partition.replicas().size());
    }

    private KafkaProcess node(int id, String role, Map<String, String> own) {
        Map<String, String> settings = new HashMap<>(SINGLE_NODE);
        settings.put("process.roles", role);
        settings.put("node.id", Integer.toString(id));
        settings.put("controller.quorum.voters", "9@" + controllerAddress);
        settings.put("controller.listener.names", "CONTROLLER");
        settings.put("listener.security.protocol.map", "CLIENT:PLAINTEXT,PROXIED:PLAINTEXT,CONTROLLER:PLAINTEXT");
        settings.put("min.insync.replicas", "2");
        settings.put("offsets.topic.replication.factor", "3");
        settings.put("offsets.topic.num.partitions", "3");
        settings.put("transaction.state.log.replication.factor", "3");
        settings.put("transaction.state.log.min.isr", "2");
        settings.put("transaction.state.log.num.partitions", "3");
        settings.put("broker.heartbeat.interval.ms", "500");
        settings.put("broker.session.timeout.ms", "4000");
        settings.put("leader.imbalance.check.interval.seconds", "5");
        settings.putAll(more);
        settings.putAll(own);
        return new KafkaProcess(CLASS_PATH, clusterId, settings);
    }
}
