package dev.ringroad.cli.options;

import dev.ringroad.balance.Limits;
import dev.ringroad.balance.Measure;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What a balance measures, aims at and may spend, for topics and workers alike. */
public final class BalanceOptions {
    @Option(
            names = "--since",
            paramLabel = "TIME",
            description =
                    "Measure the load from this time on: 15m, 6h or 2026-03-01T09:00Z (default: the last hour of traffic).")
    @Nullable
    public Instant since;

    @Option(
            names = "--tolerance",
            paramLabel = "PERCENT",
            converter = Converters.Percent.class,
            description = "How far over its fair share one may be (default: 5%%).")
    private double tolerance = Limits.USUAL.tolerance();

    @Option(
            names = "--max-moved",
            paramLabel = "PERCENT",
            converter = Converters.Percent.class,
            description = "The most of the traffic that may move (default: 25%%).")
    private double budget = Limits.USUAL.budget();

    @Option(names = "--by", paramLabel = "LOAD", description = "records (default) or bytes.")
    public Measure measure = Measure.RECORDS;

    public Limits limits() {
        return new Limits(tolerance, budget);
    }
}
