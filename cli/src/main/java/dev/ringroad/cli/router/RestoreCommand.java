package dev.ringroad.cli.router;

import dev.ringroad.cli.options.RouterOptions;
import dev.ringroad.cli.options.Subcommand;
import dev.ringroad.cluster.Cluster;
import dev.ringroad.ring.Ring;
import dev.ringroad.router.config.RouterConfig;
import dev.ringroad.router.config.WorkerList;
import dev.ringroad.router.ringlog.RingBackup;
import dev.ringroad.router.ringlog.RingFormat;
import dev.ringroad.text.Printable;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "restore",
        description = "Make a lost ring topic again. It only previews without --execute.",
        footer = "  ringroad workers restore --config router.properties --file ring.jsonl --execute")
final class RestoreCommand extends Subcommand {
    @Mixin
    private RouterOptions options = new RouterOptions();

    @Option(names = "--file", paramLabel = "FILE", description = "The output of workers export. - is standard input.")
    private @Nullable Path file;

    @Option(
            names = "--workers",
            paramLabel = "LIST",
            description = "With no export: start a new ring of these workers.")
    private @Nullable String list;

    @Option(names = "--execute", description = "Write it.")
    private boolean execute;

    @Override
    public Integer call() {
        RouterConfig config = options.load();
        RingBackup.Restore restore;
        if (file != null && list == null) {
            restore = RingBackup.read(file);
        } else if (list != null && file == null) {
            restore = RingBackup.anew(config.layout(), WorkerList.parse("--workers", list));
        } else {
            throw usage("Give either --file or --workers");
        }
        try (Cluster cluster = config.kafka().connect()) {
            RingBackup backup = new RingBackup(config.names(), config.kafka(), cluster);
            backup.checkAbsent();
            if (execute) {
                backup.restore(restore);
            }
        }
        Ring ring = restore.state().assignment().ring();
        out().println("Epoch " + restore.state().epoch() + ", ring " + RingFormat.id(ring) + ": "
                + Printable.escape(WorkerList.format(ring.members())));
        out().println(
                        "If the routers last used another ring, keys move with no handoff. Let the workers catch up before you start the routers.");
        out().println(execute ? "Restored." : "This is a preview. Add --execute to restore it.");
        return 0;
    }
}
