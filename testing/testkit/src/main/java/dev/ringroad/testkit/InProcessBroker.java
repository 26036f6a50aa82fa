package dev.ringroad.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.metadata.storage.Formatter;

/** Apache Kafka in this JVM: one KRaft node that is both broker and controller, on loopback. */
public final class InProcessBroker implements Broker {
    private final Path data = TempFolders.create("ringroad-kafka-");
    private final String address;
    private final KafkaConfig config;
    private final Map<String, Object> clientSettings;
    private KafkaRaftServer server;

    /** Starts a broker that speaks plain text. */
    public InProcessBroker() {
        this(Map.of());
    }

    /** As {@link #InProcessBroker()}, with more settings. */
    public InProcessBroker(Map<String, String> settings) {
        this("PLAINTEXT", settings, Map.of());
    }

    /** Starts a broker that tells clients to reach it through a proxy to its port. */
    public static InProcessBroker behind(BrokerProxy proxy) {
        return new InProcessBroker(
                proxy.target(), "PLAINTEXT", Map.of("advertised.listeners", "CLIENT://" + proxy.address()), Map.of());
    }

    /** Starts a broker that knows these users, and "admin", who may do anything and is the one in its client settings. */
    public static InProcessBroker withUsers(Map<String, String> settings, String... users) {
        StringBuilder known = new StringBuilder(jaas("admin") + " user_admin=\"admin\"");
        for (String user : users) {
            known.append(" user_" + user + "=\"" + user + "\"");
        }
        Map<String, String> broker = new HashMap<>(settings);
        broker.put("sasl.enabled.mechanisms", "PLAIN");
        broker.put("sasl.mechanism.inter.broker.protocol", "PLAIN");
        broker.put("listener.name.client.plain.sasl.jaas.config", known + ";");
        broker.put("super.users", "User:admin;User:ANONYMOUS");
        return new InProcessBroker(
                "SASL_PLAINTEXT",
                broker,
                Map.of(
                        "security.protocol",
                        "SASL_PLAINTEXT",
                        "sasl.mechanism",
                        "PLAIN",
                        "sasl.jaas.config",
                        jaas("admin") + ";"));
    }

    /** Returns the setting, as NAME=VALUE, with which a client is one of {@link #withUsers those users}. */
    public static String login(String user) {
        return "sasl.jaas.config=" + jaas(user) + ";";
    }

    private static String jaas(String user) {
        return "org.apache.kafka.common.security.plain.PlainLoginModule required username=\"" + user + "\" password=\""
                + user + "\"";
    }

    /** Starts a broker that requires SASL/PLAIN over TLS, and knows one user with the given password. */
    public static InProcessBroker secured(SelfSignedCertificate certificate, String password) {
        String login = "org.apache.kafka.common.security.plain.PlainLoginModule required username=\"app\" password=\""
                + password + "\"";
        Map<String, String> broker = new HashMap<>(certificate.trust(""));
        broker.putAll(Map.of(
                "ssl.keystore.location",
                certificate.store().toString(),
                "ssl.keystore.password",
                certificate.password(),
                "sasl.enabled.mechanisms",
                "PLAIN",
                "sasl.mechanism.inter.broker.protocol",
                "PLAIN",
                "listener.name.client.plain.sasl.jaas.config",
                login + " user_app=\"" + password + "\";"));
        Map<String, String> client = new HashMap<>(certificate.trust(""));
        client.putAll(
                Map.of("security.protocol", "SASL_SSL", "sasl.mechanism", "PLAIN", "sasl.jaas.config", login + ";"));
        return new InProcessBroker("SASL_SSL", broker, client);
    }

    private InProcessBroker(String protocol, Map<String, String> brokerSettings, Map<String, String> security) {
        this(FreePorts.next(), protocol, brokerSettings, security);
    }

    private InProcessBroker(
            int port, String protocol, Map<String, String> brokerSettings, Map<String, String> security) {
        address = "127.0.0.1:" + port;
        Map<String, String> settings = Broker.singleNodeSettings(address, protocol);
        settings.put("log.dirs", data.toString());
        settings.putAll(brokerSettings);
        config = new KafkaConfig(settings, false);
        clientSettings = new HashMap<>(security);
        clientSettings.put("bootstrap.servers", address);
        format(data);
        server = start(config);
    }

    private static void format(Path data) {
        try {
            new Formatter()
                    .setPrintStream(new PrintStream(OutputStream.nullOutputStream(), false, UTF_8))
                    .setNodeId(1)
                    .setClusterId(Uuid.randomUuid().toString())
                    .setControllerListenerName("CONTROLLER")
                    .setDirectories(List.of(data.toString()))
                    .setMetadataLogDirectory(data.toString())
                    .run();
        } catch (Exception e) {
            throw new IllegalStateException("Cannot format the broker's folder " + data, e);
        }
    }

    private static KafkaRaftServer start(KafkaConfig config) {
        KafkaRaftServer started = new KafkaRaftServer(config, Time.SYSTEM);
        started.startup();
        return started;
    }

    @Override
    public String bootstrapServers() {
        return address;
    }

    @Override
    public Map<String, Object> clientSettings() {
        return Map.copyOf(clientSettings);
    }

    @Override
    public synchronized void restart(Runnable whileDown) {
        stop();
        try {
            whileDown.run();
        } finally {
            server = start(config);
        }
    }

    @Override
    public synchronized void close() {
        if (Files.exists(data)) {
            stop();
            TempFolders.delete(data);
        }
    }

    private void stop() {
        server.shutdown();
        server.awaitShutdown();
    }
}
