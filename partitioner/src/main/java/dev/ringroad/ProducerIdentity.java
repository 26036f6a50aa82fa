package dev.ringroad;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.plan.PlanText;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.UUID;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.jspecify.annotations.Nullable;

/** What a producer says of itself in its answers. Thread-safe. */
final class ProducerIdentity {
    private static final int MOST_BYTES = 200;
    private static final String UNKNOWN = "unknown";

    /** The class that reads this file for Kafka is not public API, and has moved between versions. */
    private static final String KAFKA_VERSION = version(ProducerConfig.class, "/kafka/kafka-version.properties");

    /** In an application's own fat jar, the manifest would give that application's version. */
    private static final String RINGROAD_VERSION = version(ProducerIdentity.class, "version.properties");

    final String clientId;
    private final String id = UUID.randomUUID().toString();
    private final Object[] delivery;
    private volatile @Nullable String host;

    ProducerIdentity(Map<String, ?> configs, boolean failsOutOfTouch) {
        this.clientId = setting(configs, ProducerConfig.CLIENT_ID_CONFIG);
        this.delivery = new Object[] {
            setting(configs, ProducerConfig.LINGER_MS_CONFIG),
            setting(configs, ProducerConfig.DELIVERY_TIMEOUT_MS_CONFIG),
            failsOutOfTouch ? "fail" : "keep"
        };
    }

    /** Adds the lines that say whose answers these are. */
    List<PlanText> sign(List<PlanText> answers) {
        for (PlanText answer : answers) {
            answer.add("producer", id)
                    .add(
                            "client",
                            word(clientId),
                            word(host()),
                            "kafka-clients",
                            word(KAFKA_VERSION),
                            word(RINGROAD_VERSION))
                    .add("delivery", delivery);
        }
        return answers;
    }

    static String word(String text) {
        byte[] bytes = text.getBytes(UTF_8);
        StringBuilder word = new StringBuilder();
        for (int i = 0; i < Math.min(bytes.length, MOST_BYTES); i++) {
            char letter = (char) bytes[i];
            boolean plain = bytes[i] > 0 && (Character.isLetterOrDigit(letter) || "._-".indexOf(letter) >= 0);
            word.append(plain ? String.valueOf(letter) : String.format("%%%02X", bytes[i]));
        }
        return word.toString();
    }

    /** Returns what was given, or else the default of the client in use. */
    private static String setting(Map<String, ?> configs, String name) {
        Object given = configs.get(name);
        return String.valueOf(
                        given != null
                                ? given
                                : ProducerConfig.configDef().defaultValues().get(name))
                .trim();
    }

    /** This may ask DNS, so it is left until the first answer. */
    private String host() {
        String known = host != null ? host : System.getenv("HOSTNAME");
        try {
            known = known != null ? known : InetAddress.getLocalHost().getHostName();
        } catch (UnknownHostException e) {
            known = UNKNOWN;
        }
        host = known;
        return known;
    }

    private static String version(Class<?> owner, String resource) {
        Properties properties = new Properties();
        try (InputStream file = owner.getResourceAsStream(resource)) {
            if (file != null) {
                properties.load(file);
            }
            return properties.getProperty("version", UNKNOWN);
        } catch (IOException e) {
            return UNKNOWN;
        }
    }
}
