package dev.ringroad.cli.router;

import dev.ringroad.cli.options.RouterOptions;
import dev.ringroad.cli.options.Subcommand;
import dev.ringroad.cli.output.Messages;
import dev.ringroad.router.config.RouterConfig;
import dev.ringroad.router.operator.WorkerChange;
import dev.ringroad.router.operator.WorkersAdmin;
import dev.ringroad.text.Failure;
import java.time.Duration;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What the commands that change a router's ring share: making the change, and following its handoff. */
abstract class HandoffCommand extends Subcommand {
    @Mixin
    RouterOptions options = new RouterOptions();

    @Option(names = "--execute", description = "Make the change.")
    boolean execute;

    @Option(names = "--wait", description = "Follow the handoff to its end.")
    private boolean wait;

    @Option(
            names = "--timeout",
            paramLabel = "SPAN",
            description = "Fail if --wait takes longer, as in 10m. The handoff goes on.")
    private Duration timeout = Duration.ofSeconds(Long.MAX_VALUE);

    @Option(names = "--json", description = "Print JSON.")
    boolean json;

    abstract void run(RouterConfig config);

    @Override
    public final Integer call() {
        if (!wait) {
            refuse("without --wait", "--timeout");
        }
        run(options.load());
        return 0;
    }

    /** Makes the change with {@code --execute}, which fails on any obstacle. A preview only names those. */
    final void executeIfAsked(WorkersAdmin workers, WorkerChange preview) {
        if (execute) {
            workers.execute(preview);
        }
        preview.obstacles().forEach(obstacle -> Messages.say(err(), "--execute would refuse this. " + obstacle));
    }

    final String ending(WorkerChange preview) {
        return execute
                ? "Epoch " + (preview.state().epoch() + 1) + " has begun."
                : "This is a preview. Add --execute to make the change.";
    }

    final void followIfAsked(WorkersAdmin workers, RouterConfig config) {
        if (!wait) {
            return;
        }
        if (!workers.awaitSettled(timeout, handoff -> err().println(StatusCommand.describe(handoff)))) {
            throw new Failure("The handoff is still open, and goes on; follow it with "
                    + config.names().command("status"));
        }
        (json ? err() : out()).println("The handoff has finished.");
    }
}
