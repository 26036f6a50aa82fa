package dev.ringroad.cli.router;

import static dev.ringroad.text.Figures.count;

import dev.ringroad.cli.options.RouterOptions;
import dev.ringroad.cli.options.Subcommand;
import dev.ringroad.cli.output.Columns;
import dev.ringroad.router.operator.RouterStatus;
import dev.ringroad.router.operator.WorkersAdmin;
import dev.ringroad.text.Figures;
import dev.ringroad.text.Printable;
import java.util.StringJoiner;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "status",
        description = "Show the ring, each worker's share, health and lag, and whom a handoff waits for.",
        footer = "  ringroad workers status --config router.properties --json")
final class StatusCommand extends Subcommand {
    @Mixin
    private RouterOptions options = new RouterOptions();

    @Option(names = "--json", description = "Print JSON.")
    private boolean json;

    @Override
    public Integer call() {
        try (WorkersAdmin workers = new WorkersAdmin(options.load())) {
            RouterStatus status = workers.status();
            if (json) {
                printJson(status);
            } else {
                print(status);
            }
        }
        return 0;
    }

    private void print(RouterStatus status) {
        out().println("Epoch " + status.epoch() + ", " + status.layout() + " ring " + status.ringId() + "\n");
        Columns table = new Columns("worker", "weight", "share", "lag", "health");
        status.workers()
                .forEach(worker -> table.add(
                        worker.name(),
                        worker.weight() == 0 ? "leaving" : worker.weight(),
                        Figures.percent(worker.share()),
                        (worker.exact() ? "" : "~") + count(worker.lag()),
                        worker.health() + (worker.failedOver() ? ", failed over" : "")));
        table.print(out());
        RouterStatus.Handoff handoff = status.handoff();
        out().println("\n" + (handoff == null ? "No handoff is open." : describe(handoff)));
        status.warnings().forEach(warning -> out().println("\n" + Printable.escape(warning)));
    }

    static String describe(RouterStatus.Handoff handoff) {
        StringJoiner text = new StringJoiner("\n  ")
                .add("A handoff has been open for " + handoff.ageMs() / 1000 + " s, and is " + handoff.phase()
                        + ". It waits for:");
        if (!handoff.waitingForTasks().isEmpty()) {
            text.add("the router tasks of input partitions "
                    + Printable.shorten(handoff.waitingForTasks().toString(), 200) + ", so a router must be running");
        }
        for (RouterStatus.AwaitedWorker wait : handoff.waitingForWorkers()) {
            text.add(
                    wait.worker() + " (group " + Printable.escape(wait.group()) + "): " + (wait.exact() ? "" : "about ")
                            + count(wait.records(), "record") + (wait.evacuating() ? " to evacuate" : " to process"));
            String hint = wait.hint();
            if (hint != null) {
                text.add("  " + Printable.escape(hint));
            }
        }
        return text.toString();
    }
}
