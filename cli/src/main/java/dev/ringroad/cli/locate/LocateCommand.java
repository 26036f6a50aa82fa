package dev.ringroad.cli.locate;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.ringroad.cli.options.ClusterOptions;
import dev.ringroad.cli.options.PlanOptions;
import dev.ringroad.cli.options.Subcommand;
import dev.ringroad.cli.output.Messages;
import dev.ringroad.cluster.Cluster;
import dev.ringroad.config.Settings;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import dev.ringroad.settings.Problems;
import dev.ringroad.settings.SettingsFile;
import dev.ringroad.text.Printable;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.apache.kafka.common.serialization.IntegerSerializer;
import org.apache.kafka.common.serialization.LongSerializer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "locate",
        description = "Print each key's partition: by a topic's plan or, with no cluster, by the ring's settings.",
        footer = {
            "  ringroad locate --bootstrap-server localhost:9092 --topic orders order-1001",
            "  ringroad locate --partitions 12 order-1001 order-1002",
            "  ringroad locate --partitions 13 --property ringroad.adopt.partitions=12 order-1001",
            "  ringroad locate --partitions 13 --config producer.properties --topic orders --key-format long 42"
        })
public final class LocateCommand extends Subcommand {
    /** How a key is typed, and so which of Kafka's serializers it matches. */
    enum KeyFormat {
        TEXT,
        HEX,
        INT,
        LONG;

        byte[] bytes(String key) {
            return switch (this) {
                case TEXT -> key.getBytes(UTF_8);
                case HEX -> HexFormat.of().parseHex(key.replaceFirst("^0[xX]", ""));
                case INT -> new IntegerSerializer().serialize("", Integer.parseInt(key));
                case LONG -> new LongSerializer().serialize("", Long.parseLong(key));
            };
        }

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    private record Locator(int partitions, Placer placer) {}

    private record Located(String key, int partition, List<Integer> owners) {}

    @Option(names = "--partitions", paramLabel = "N", description = "The topic's partition count.")
    private @Nullable Integer partitions;

    @Option(
            names = "--bootstrap-server",
            paramLabel = "HOST:PORT",
            description = "Ask these brokers for the topic's plan instead.")
    private @Nullable String bootstrapServer;

    @Mixin
    private PlanOptions plans = new PlanOptions();

    @Option(
            names = {"--config", "--command-config"},
            paramLabel = "FILE",
            description = "The producer's settings.")
    private @Nullable Path file;

    @Option(
            names = {"--property", "--command-property"},
            paramLabel = "NAME=VALUE",
            description = "One ringroad.* setting. Wins over the file.")
    private List<String> properties = new ArrayList<>();

    @Option(
            names = "--topic",
            paramLabel = "TOPIC",
            description = "The topic, for its plan or its ringroad.topic.* settings.")
    private @Nullable String topic;

    @Option(names = "--key-format", paramLabel = "FORMAT", description = "text (default), hex, int or long.")
    private KeyFormat format = KeyFormat.TEXT;

    @Option(
            names = "--copies",
            paramLabel = "N",
            description = "Give so many partitions for each key: its own, and then those for its copies.")
    private int copies = 1;

    @Option(names = "--json", description = "Print JSON.")
    private boolean json;

    @Parameters(arity = "1..*", paramLabel = "KEY", description = "Put -- before a key that starts with a dash.")
    private List<String> keys = new ArrayList<>();

    @Override
    public Integer call() {
        Locator locator = bootstrapServer == null ? bySettings() : byPlan(bootstrapServer);
        int active = locator.placer().mapping.active;
        if (copies < 1 || copies > active) {
            throw usage("--copies takes 1 to " + active + ", the partitions in use, not " + copies);
        }
        List<Located> located =
                keys.stream().map(key -> locate(locator.placer(), key)).toList();
        if (json) {
            printJson(new TreeMap<>(Map.of("partitions", locator.partitions(), "keys", located)));
        } else {
            located.forEach(one -> out().println(Printable.escape(one.key()) + "\t"
                    + one.owners().stream().map(String::valueOf).collect(joining("\t"))));
        }
        return 0;
    }

    private Located locate(Placer placer, String key) {
        List<Integer> owners =
                IntStream.of(placer.owners(bytes(key), copies)).boxed().toList();
        return new Located(key, owners.get(0), owners);
    }

    /** As ManagedPartitioner does. */
    private Locator byPlan(String servers) {
        refuse("with --bootstrap-server", "--partitions");
        if (topic == null) {
            throw usage("Say which topic, with --topic");
        }
        Problems problems = new Problems();
        Map<String, String> settings =
                SettingsFile.resolve(ClusterOptions.settings(file, "--property", properties), problems);
        problems.throwIfAny();
        settings.put("bootstrap.servers", servers);
        Settings own = new Settings(settings);
        try (Cluster cluster = new Cluster(settings)) {
            int count = cluster.topics().get(topic).partitionCount();
            Optional<Mapping> plan = plans.mapping(cluster, settings, topic);
            if (plan.isPresent()) {
                return new Locator(plan.get().active, Placer.of(plan.get()));
            }
            Messages.say(
                    err(),
                    "Topic " + topic + " has no plan that this client can see, so this goes by "
                            + (own.places(topic) ? "the settings" : "Kafka's Java partitioner"));
            return new Locator(
                    count,
                    (own.places(topic) ? own : new Settings(Map.of("ringroad.adopt.partitions", count)))
                            .forTopic(topic)
                            .placer(topic, count, new Placer.Factory()));
        }
    }

    private Locator bySettings() {
        refuse("without --bootstrap-server", "--plan-topic");
        if (partitions == null) {
            throw usage("Give --partitions, or --bootstrap-server and --topic");
        }
        for (String name :
                ClusterOptions.settings(null, "--property", properties).keySet()) {
            if (!name.startsWith("ringroad.") && !name.equals("partitioner.class")) {
                throw usage(
                        "--property takes the partitioner's settings, whose names start with ringroad., not " + name);
            }
        }
        Map<String, String> settings = ClusterOptions.settings(file, "--property", properties);
        if (topic == null && settings.keySet().stream().anyMatch(name -> name.startsWith("ringroad.topic."))) {
            throw usage("Some settings are for single topics; say which topic with --topic");
        }
        String name = topic == null ? "TOPIC" : topic;
        return new Locator(
                partitions,
                new Settings(settings)
                        .forTopic(name)
                        .placer(name, partitionCount("--partitions", partitions), new Placer.Factory()));
    }

    private byte[] bytes(String key) {
        if (key.indexOf(0xfffd) >= 0) {
            throw usage("A key is not text in this locale; use a UTF-8 locale, or --key-format hex");
        }
        try {
            return format.bytes(key);
        } catch (IllegalArgumentException e) {
            throw usage("'" + key + "' is not a key of --key-format " + format);
        }
    }
}
