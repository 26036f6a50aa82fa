package dev.ringroad.cli.router;

import dev.ringroad.balance.Forecast;
import dev.ringroad.balance.Proposal;
import dev.ringroad.balance.Sample;
import dev.ringroad.balance.WorkerSpread;
import dev.ringroad.cli.options.BalanceOptions;
import dev.ringroad.cli.options.RouterOptions;
import dev.ringroad.cli.output.ForecastReport;
import dev.ringroad.cli.output.Messages;
import dev.ringroad.cli.output.ProgressBar;
import dev.ringroad.cluster.Cluster;
import dev.ringroad.ring.Layout;
import dev.ringroad.ring.Ring;
import dev.ringroad.router.config.RouterConfig;
import dev.ringroad.router.handoff.RingState;
import dev.ringroad.router.operator.WorkerChange;
import dev.ringroad.router.operator.WorkersAdmin;
import dev.ringroad.router.ringlog.RingFormat;
import dev.ringroad.text.Failure;
import dev.ringroad.traffic.RecentTraffic;
import dev.ringroad.traffic.Source;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "balance",
        description =
                "Move keys from full workers to emptier ones, by the input's real traffic. It only previews without --execute, and does nothing where nothing is to be gained.",
        footer = {
            "  ringroad workers balance --config router.properties",
            "  ringroad workers balance --config router.properties --since 6h --execute --wait"
        })
final class WorkersBalanceCommand extends HandoffCommand {
    @Mixin
    private BalanceOptions balance = new BalanceOptions();

    private final Map<String, Object> report = new LinkedHashMap<>();

    @Override
    void run(RouterConfig config) {
        try (WorkersAdmin workers = new WorkersAdmin(config)) {
            RingState state = workers.state();
            if (state.assignment().ring().layout() != Layout.SLOTS) {
                throw new Failure("A vnodes ring has no slots to move. Set router.layout=slots and run "
                        + config.names().command("apply") + " first, which moves most keys once");
            }
            Optional<String> unsettled = workers.unsettled(state);
            if (unsettled.isPresent()) {
                report.putAll(ForecastReport.changeOpen(unsettled.get()));
                doNothing(state, unsettled.get());
                return;
            }
            Proposal<Ring> proposal = propose(config, state.assignment().ring());
            Forecast forecast = proposal.forecast();
            report.putAll(ForecastReport.fields(forecast));
            if (!json) {
                ForecastReport.print(forecast, "worker", out());
            }
            proposal.placement()
                    .ifPresentOrElse(
                            table -> change(workers, workers.preview(state, table), config),
                            () -> doNothing(state, ForecastReport.why(forecast)));
        }
    }

    /** The router sends a record with no key to no worker. */
    private Proposal<Ring> propose(RouterConfig config, Ring ring) {
        try (Cluster cluster = config.kafka().connect()) {
            Source input =
                    new RecentTraffic(cluster, config.names().inputs(), balance.since, RouterOptions.rekeying(config));
            WorkerSpread spread = new WorkerSpread(ring, config.tags());
            Sample sample = new Sample(spread, balance.measure);
            Source.Sink sink = (key, partition, bytes, timestamp) -> {
                if (key != null) {
                    sample.add(key, bytes, timestamp);
                }
            };
            Source.Summary summary;
            try (ProgressBar progress = new ProgressBar(err())) {
                summary = input.read(sink, progress);
            }
            summary.notes().forEach(note -> Messages.say(err(), note));
            return new Proposal<>(spread, sample, balance.limits());
        }
    }

    private void change(WorkersAdmin workers, WorkerChange preview, RouterConfig config) {
        executeIfAsked(workers, preview);
        finish(preview, ending(preview));
        if (execute) {
            followIfAsked(workers, config);
        }
    }

    private void doNothing(RingState state, String why) {
        finish(new WorkerChange(state, null, List.of()), "No change: " + why + ".");
    }

    private void finish(WorkerChange preview, String line) {
        boolean changed = preview.change() != null;
        report.put("changed", changed);
        report.put("executed", changed && execute);
        report.put("epoch", preview.state().epoch() + (changed ? 1 : 0));
        report.put("ringId", RingFormat.id(preview.after()));
        report.put("warnings", preview.obstacles());
        if (json) {
            printJson(report);
        } else {
            out().println(line);
        }
    }
}
