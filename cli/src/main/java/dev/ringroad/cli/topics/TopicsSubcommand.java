package dev.ringroad.cli.topics;

import dev.ringroad.cli.options.ClusterOptions;
import dev.ringroad.cli.options.PlanOptions;
import dev.ringroad.cli.options.Subcommand;
import dev.ringroad.cluster.Cluster;
import dev.ringroad.managed.ManagedTopics;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.settings.Problems;
import dev.ringroad.settings.SettingsFile;
import dev.ringroad.text.Failure;
import dev.ringroad.text.Printable;
import java.util.Map;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What the {@code topics} commands share: the connection, and the plans. */
abstract class TopicsSubcommand extends Subcommand {
    @Mixin
    private ClusterOptions connection = new ClusterOptions();

    @Mixin
    private PlanOptions plans = new PlanOptions();

    @Option(names = "--json", description = "Print JSON.")
    boolean json;

    abstract int run(ManagedTopics managed);

    @Override
    public final Integer call() {
        Problems problems = new Problems();
        Map<String, String> settings = SettingsFile.resolve(connection.given(), problems);
        problems.throwIfAny();
        if (!settings.containsKey("bootstrap.servers")) {
            throw usage("Say where Kafka is, with --bootstrap-server");
        }
        try (Cluster cluster = new Cluster(settings);
                ManagedTopics managed = plans.open(cluster, settings)) {
            return run(managed);
        } catch (World.Unavailable e) {
            throw new Failure(String.valueOf(e.getMessage()), e);
        }
    }

    /** Prints a line that may hold users' text. */
    final void println(String line) {
        out().println(Printable.escape(line));
    }
}
