package dev.ringroad.cli.options;

import dev.ringroad.settings.SettingsFile;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.config.ConfigException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How to reach a cluster, spelt as in Kafka's own tools. */
public final class ClusterOptions {
    @Option(names = "--bootstrap-server", paramLabel = "HOST:PORT", description = "The brokers to start from.")
    private @Nullable String bootstrapServer;

    @Option(names = "--command-config", paramLabel = "FILE", description = "Client settings, such as TLS and SASL.")
    private @Nullable Path file;

    @Option(
            names = "--command-property",
            paramLabel = "NAME=VALUE",
            description = "One client setting. Wins over the file.")
    private List<String> properties = new ArrayList<>();

    /** Returns the settings as they were given, with config providers not yet asked. */
    public Map<String, String> given() {
        Map<String, String> settings = settings(file, "--command-property", properties);
        if (bootstrapServer != null) {
            settings.put("bootstrap.servers", bootstrapServer);
        }
        return settings;
    }

    /** Returns a file's settings with single ones over them. */
    public static Map<String, String> settings(@Nullable Path file, String option, List<String> properties) {
        Map<String, String> settings = new HashMap<>(file == null ? Map.of() : SettingsFile.read(file));
        for (String property : properties) {
            int equals = property.indexOf('=');
            if (equals < 1) {
                // Not quoted: it may be a password.
                throw new ConfigException(option + " takes NAME=VALUE");
            }
            settings.put(
                    property.substring(0, equals).strip(),
                    property.substring(equals + 1).strip());
        }
        return settings;
    }
}
