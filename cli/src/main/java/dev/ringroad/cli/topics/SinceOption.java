package dev.ringroad.cli.topics;

import java.time.Instant;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** From when on records must lie where a plan says. */
final class SinceOption {
    @Option(
            names = "--since",
            paramLabel = "TIME",
            description = "Judge only records from this time on: 15m, 6h or 2026-03-01T09:00Z.")
    @Nullable
    Instant time;
}
