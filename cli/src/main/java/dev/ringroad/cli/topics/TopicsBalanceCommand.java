package dev.ringroad.cli.topics;

import static java.util.Objects.requireNonNull;

import dev.ringroad.balance.Forecast;
import dev.ringroad.cli.options.BalanceOptions;
import dev.ringroad.cli.output.ForecastReport;
import dev.ringroad.cli.output.Messages;
import dev.ringroad.managed.engine.Goal;
import dev.ringroad.managed.outcome.ChangeStatus;
import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.text.Figures;
import java.time.Instant;
import java.util.Set;
import org.jspecify.annotations.Nullable;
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

    private @Nullable Forecast forecast;

    @Override
    Goal goal() {
        return new Goal.Balanced(balance.measure, balance.limits());
    }

    @Override
    @Nullable
    Instant since() {
        return balance.since;
    }

    @Override
    String achieved() {
        return "the keys have moved";
    }

    @Override
    String whyNothing(Set<String> changing, @Nullable ChangeStatus open) {
        return open != null
                ? "a resize to " + Figures.count(open.to(), "partition") + " is open"
                : ForecastReport.why(requireNonNull(forecast));
    }

    @Override
    void show(Progress.Measured load) {
        forecast = load.forecast();
        load.notes().forEach(note -> Messages.say(err(), note));
        report.putAll(ForecastReport.fields(forecast));
        if (!json) {
            ForecastReport.print(forecast, "partition", out());
        }
    }

    @Override
    void found(String open) {
        report.putAll(ForecastReport.changeOpen(open));
    }
}
