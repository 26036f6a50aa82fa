package dev.ringroad.cli.topics;

import dev.ringroad.balance.Forecast;
import dev.ringroad.balance.Proposal;
import dev.ringroad.cli.options.BalanceOptions;
import dev.ringroad.cli.output.ForecastReport;
import dev.ringroad.managed.Overview;
import dev.ringroad.managed.TopicChange;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.text.Figures;
import dev.ringroad.traffic.RecentTraffic;
import java.time.Instant;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "balance",
        abbreviateSynopsis = true,
        description =
                "Move keys from full partitions to emptier ones, with no key out of order. It only previews without --execute, and does nothing where nothing is to be gained.",
        footer = {
            "  ringroad topics balance --bootstrap-server localhost:9092 --topic orders",
            "  ringroad topics balance --bootstrap-server localhost:9092 --topic orders --visible-gate --execute"
        })
final class TopicsBalanceCommand extends ChangeCommand {
    @Mixin
    private BalanceOptions balance = new BalanceOptions();

    @Override
    Instant since() {
        return balance.since != null ? balance.since : Instant.now().minus(RecentTraffic.USUAL_SPAN);
    }

    @Override
    void run(TopicChange change) {
        Optional<Overview.Open> open = change.open();
        if (open.isEmpty()) {
            propose(change);
            return;
        }
        report.putAll(ForecastReport.changeOpen(TopicsStatusCommand.describe(open.get())));
        if (open.get().balance()) {
            carryOn(change, open.get());
        } else {
            doNothing(change, "a resize to " + Figures.count(open.get().to(), "partition") + " is open");
        }
    }

    @Override
    String achieved() {
        return "the keys have moved";
    }

    private void propose(TopicChange change) {
        Proposal<Mapping> proposal = balance.propose(change.spread(), change.records(balance.since), true, err());
        Forecast forecast = proposal.forecast();
        report.putAll(ForecastReport.fields(forecast));
        if (!json) {
            ForecastReport.print(forecast, "partition", out());
        }
        proposal.placement()
                .ifPresentOrElse(to -> begin(change, to), () -> doNothing(change, ForecastReport.why(forecast)));
    }
}
