package dev.ringroad.cli.output;

/** Sets log levels, each unless a system property of the same name already does. It must run before any logger is made. */
public final class Logging {
    private Logging() {}

    /** A server logs its own events and Kafka's warnings. Any other command speaks only through its result or error. */
    public static void configure(boolean server) {
        set("defaultLogLevel", server ? "warn" : "off");
        set("showDateTime", "true");
        set("dateTimeFormat", "yyyy-MM-dd'T'HH:mm:ss.SSSXXX");
        set("showThreadName", "false");
        set("showShortLogName", "true");
        if (server) {
            System.getProperties().putIfAbsent("slf4j.provider", QuietLogs.class.getName());
            // Otherwise SLF4J announces that.
            System.getProperties().putIfAbsent("slf4j.internal.verbosity", "WARN");
            set("log.dev.ringroad", "info");
            // These repeat for each attempt to reach a broker. The router says it once.
            set("log.org.apache.kafka.clients.NetworkClient", "off");
            set("log.org.apache.kafka.clients.admin", "off");
            set("log.org.apache.kafka.clients.ClientUtils", "off");
            set("log.org.apache.kafka.common.network", "off");
            // These repeat for each client that is built.
            set("log.org.apache.kafka.streams.StreamsConfig", "error");
            set("log.io.micrometer", "error");
        }
    }

    private static void set(String name, String value) {
        System.getProperties().putIfAbsent("org.slf4j.simpleLogger." + name, value);
    }
}
