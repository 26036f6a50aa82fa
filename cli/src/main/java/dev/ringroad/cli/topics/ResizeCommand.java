package dev.ringroad.cli.topics;

import dev.ringroad.managed.engine.Goal;
import dev.ringroad.managed.outcome.ChangeStatus;
import dev.ringroad.text.Figures;
import java.time.Instant;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "resize",
        abbreviateSynopsis = true,
        description =
                "Grow or shrink a managed topic, with no key out of order. It only previews without --execute. If you stop it, the gate goes on holding consumers until you run the same command again.",
        footer = {
            "  ringroad topics resize --bootstrap-server localhost:9092 --topic orders --to-partitions 16",
            "  ringroad topics resize --bootstrap-server localhost:9092 --topic orders --to-partitions 16 --execute"
        })
final class ResizeCommand extends ChangeCommand {
    @Option(names = "--to-partitions", required = true, paramLabel = "M", description = "How many are to take records.")
    private int partitions;

    @Mixin
    private SinceOption since = new SinceOption();

    @Override
    @Nullable
    Instant since() {
        return since.time;
    }

    @Override
    Goal goal() {
        report.put("to", partitionCount("--to-partitions", partitions));
        return new Goal.Partitions(partitions);
    }

    @Override
    String whyNothing(Set<String> changing, @Nullable ChangeStatus open) {
        return String.join(", ", changing) + " has " + achieved() + " already";
    }

    @Override
    String achieved() {
        return Figures.count(partitions, "partition") + " in use";
    }
}
