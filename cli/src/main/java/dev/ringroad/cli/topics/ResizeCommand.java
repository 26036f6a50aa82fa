package dev.ringroad.cli.topics;

import dev.ringroad.managed.Overview;
import dev.ringroad.managed.TopicChange;
import dev.ringroad.text.Failure;
import dev.ringroad.text.Figures;
import java.time.Instant;
import java.util.Optional;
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
    void run(TopicChange change) {
        report.put("to", partitionCount("--to-partitions", partitions));
        Optional<Overview.Open> open = change.open();
        if (open.isEmpty()) {
            change.resized(partitions)
                    .ifPresentOrElse(
                            to -> begin(change, to),
                            () -> doNothing(
                                    change, String.join(", ", change.topics()) + " has " + achieved() + " already"));
        } else if (open.get().balance() || open.get().to() != partitions) {
            throw new Failure(TopicsStatusCommand.describe(open.get())
                    + " Finish it first, or end it with 'ringroad topics cancel' or 'release'. This finishes it: "
                    + TopicsStatusCommand.commandFor(spec, change.topics(), open.get()));
        } else {
            carryOn(change, open.get());
        }
    }

    @Override
    String achieved() {
        return Figures.count(partitions, "partition") + " in use";
    }
}
