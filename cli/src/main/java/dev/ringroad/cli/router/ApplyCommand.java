package dev.ringroad.cli.router;

import static dev.ringroad.text.Figures.percent;

import dev.ringroad.cli.output.Columns;
import dev.ringroad.ring.Member;
import dev.ringroad.router.config.RouterConfig;
import dev.ringroad.router.config.WorkerList;
import dev.ringroad.router.operator.WorkerChange;
import dev.ringroad.router.operator.WorkersAdmin;
import dev.ringroad.router.ringlog.RingFormat;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "apply",
        description = "Add, remove and reweight workers. It only previews without --execute.",
        footer = {
            "  ringroad workers apply --config router.properties --workers a,b,c:2",
            "  ringroad workers apply --config router.properties --workers a,b,c:2 --execute --wait",
            "  ringroad workers apply --config router.properties --workers a,b --evacuate --execute"
        })
final class ApplyCommand extends HandoffCommand {
    private static final int MAX_FLOWS = 30;

    private record Report(
            boolean changed,
            boolean executed,
            long epoch,
            String ringId,
            double movedShare,
            List<WorkerChange.Share> workers,
            List<WorkerChange.MovedShare> moves,
            List<String> evacuate,
            List<String> warnings) {}

    @Option(
            names = "--workers",
            paramLabel = "LIST",
            description = "All the workers, comma-separated (default: router.workers).")
    private @Nullable String list;

    @Option(
            names = "--workers-file",
            paramLabel = "FILE",
            description = "All the workers, one a line. - is standard input.")
    private @Nullable Path file;

    @Option(names = "--evacuate", description = "Send the backlog of dead workers that leave to the new owners.")
    private boolean evacuate;

    @Override
    void run(RouterConfig config) {
        if (list != null) {
            refuse("with --workers", "--workers-file");
        }

        List<Member> wanted = wanted(config);
        try (WorkersAdmin workers = new WorkersAdmin(config)) {
            WorkerChange preview = workers.preview(wanted, evacuate);
            executeIfAsked(workers, preview);
            print(report(preview), ending(preview));
            if (execute || preview.change() == null) {
                followIfAsked(workers, config);
            }
        }
    }

    private List<Member> wanted(RouterConfig config) {
        if (list != null) {
            return WorkerList.parse("--workers", list);
        }
        return file != null ? WorkerList.read(file) : config.workers();
    }

    private Report report(WorkerChange preview) {
        boolean changed = preview.change() != null;
        List<WorkerChange.MovedShare> flows = preview.flows();
        return new Report(
                changed,
                changed && execute,
                preview.state().epoch() + (changed ? 1 : 0),
                RingFormat.id(preview.after()),
                flows.stream().mapToDouble(WorkerChange.MovedShare::share).sum(),
                preview.shares(),
                flows,
                preview.evacuate(),
                preview.obstacles());
    }

    private void print(Report report, String ending) {
        if (json) {
            printJson(report);
        } else if (!report.changed()) {
            out().println("No change: epoch " + report.epoch() + " has these workers already.");
        } else {
            Columns shares = new Columns("worker", "before", "after");
            report.workers()
                    .forEach(share -> shares.add(share.name(), percent(share.before()), percent(share.after())));
            shares.print(out());
            out().println("\n" + percent(report.movedShare()) + " of the keys move.");
            report.moves().stream()
                    .limit(MAX_FLOWS)
                    .forEach(flow ->
                            out().println("  " + flow.from() + " -> " + flow.to() + "  " + percent(flow.share())));
            if (report.moves().size() > MAX_FLOWS) {
                out().println("  and " + (report.moves().size() - MAX_FLOWS) + " more pairs, which --json lists");
            }
            report.evacuate().forEach(worker -> out().println("The backlog of " + worker + " goes to the new owners."));
            out().println("\n" + ending);
        }
    }
}
