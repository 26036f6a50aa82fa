package dev.ringroad.cli.router;

import dev.ringroad.cli.options.RouterOptions;
import dev.ringroad.cli.options.Subcommand;
import dev.ringroad.cluster.Cluster;
import dev.ringroad.router.config.RouterConfig;
import dev.ringroad.router.ringlog.RingBackup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "export",
        description = "Print the stored ring and its history, as a backup.",
        footer = "  ringroad workers export --config router.properties > ring.new && mv ring.new ring.jsonl")
final class ExportCommand extends Subcommand {
    @Mixin
    private RouterOptions options = new RouterOptions();

    @Override
    public Integer call() {
        RouterConfig config = options.load();
        try (Cluster cluster = config.kafka().connect()) {
            new RingBackup(config.names(), config.kafka(), cluster).export(out()::println);
        }
        return 0;
    }
}
