package dev.ringroad.cli.options;

import dev.ringroad.balance.Limits;
import dev.ringroad.balance.Measure;
import dev.ringroad.balance.Proposal;
import dev.ringroad.balance.Sample;
import dev.ringroad.balance.Spread;
import dev.ringroad.cli.output.Messages;
import dev.ringroad.cli.output.ProgressBar;
import dev.ringroad.traffic.Source;
import java.io.PrintWriter;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What a balance measures, aims at and may spend, for topics and workers alike. */
public final class BalanceOptions {
    @Option(
            names = "--since",
            paramLabel = "TIME",
            converter = Converters.Time.class,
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
    private Measure measure = Measure.RECORDS;

    /**
     * Reads the records, and plans.
     *
     * @param keyless whether records with no key add to the load
     */
    public <T> Proposal<T> propose(Spread<T> spread, Source records, boolean keyless, PrintWriter err) {
        Sample sample = new Sample(spread, measure);
        Source.Sink sink = (key, partition, bytes, timestamp) -> {
            if (key != null || keyless) {
                sample.add(key, bytes, timestamp);
            }
        };
        Source.Summary summary;
        try (ProgressBar progress = new ProgressBar(err)) {
            summary = records.read(sink, progress);
        }
        summary.notes().forEach(note -> Messages.say(err, note));
        return new Proposal<>(spread, sample, new Limits(tolerance, budget));
    }
}
