package dev.ringroad.cli.router;

import dev.ringroad.cli.options.RouterOptions;
import dev.ringroad.cli.options.Subcommand;
import dev.ringroad.router.handoff.RingState;
import dev.ringroad.router.operator.WorkersAdmin;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "release",
        description =
                "Release held records without waiting for their old owners. This gives up order. It only previews without --execute.",
        footer = "  ringroad workers release --config router.properties --worker orders-b --execute")
final class ReleaseCommand extends Subcommand {
    @Mixin
    private RouterOptions options = new RouterOptions();

    @Option(names = "--worker", paramLabel = "TOPIC", description = "An old owner to stop waiting for (default: all).")
    private Set<String> chosen = new TreeSet<>();

    @Option(names = "--execute", description = "Release them.")
    private boolean execute;

    @Override
    public Integer call() {
        try (WorkersAdmin workers = new WorkersAdmin(options.load())) {
            RingState state = workers.state();
            Set<String> awaited = state.drain().oldOwners().workers();
            if (!awaited.containsAll(chosen)) {
                throw usage("No handoff waits for all of " + chosen + "; it waits for " + awaited);
            }
            if (awaited.isEmpty()) {
                out().println("Nothing to release: no handoff waits for a worker.");
                return 0;
            }
            Set<String> abandoned = chosen.isEmpty() ? awaited : chosen;
            for (String worker : abandoned) {
                List<Long> reached = state.drain().evacuated().get(worker);
                if (reached != null && chosen.isEmpty()) {
                    throw usage(
                            worker + " is being evacuated; to abandon the rest of its backlog, name it with --worker");
                } else if (reached != null) {
                    out().println("The rest of the backlog of " + worker
                            + " will not be evacuated. It stays in that topic, from offsets " + reached + " to "
                            + state.drain().cutOf(worker) + ".");
                }
            }
            if (execute) {
                workers.force(state, abandoned);
            }
            String names = String.join(", ", abandoned);
            out().println(
                            "This gives up order: new owners get the moved keys while older records of them still wait with "
                                    + names + ".");
            out().println(
                            execute
                                    ? "Released. The handoff no longer waits for " + names + "."
                                    : "This is a preview. Add --execute to release. For a dead worker, workers apply --evacuate keeps order.");
        }
        return 0;
    }
}
