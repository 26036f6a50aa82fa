package dev.ringroad.cli.topics;

import dev.ringroad.cli.options.TopicNames;
import dev.ringroad.managed.ManagedTopics;
import dev.ringroad.managed.engine.Ungrouping;
import dev.ringroad.text.Listing;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "ungroup",
        description =
                "Manage a topic by itself, and no longer together with others. No key moves. It only previews without --execute.",
        footer = "  ringroad topics ungroup --bootstrap-server localhost:9092 --topic orders --execute")
final class UngroupCommand extends TopicsSubcommand {
    @Option(
            names = "--topic",
            required = true,
            paramLabel = "TOPIC",
            description = "The topic to take out. The others stay together.")
    private String topic = "";

    @Option(names = "--execute", description = "Store its plan.")
    private boolean execute;

    @Override
    int run(ManagedTopics managed) {
        Ungrouping ungrouping = managed.ungroup(TopicNames.one("--topic", topic));
        boolean changed = !ungrouping.others().isEmpty();
        if (changed && execute) {
            managed.store(ungrouping);
        }
        report.put("topic", topic)
                .put("others", ungrouping.others())
                .put("changed", changed)
                .put("executed", changed && execute);
        if (changed) {
            finish(
                    topic + " leaves " + Listing.some(ungrouping.others())
                            + ". No key moves, but once either is resized or balanced they are no longer co-partitioned.",
                    execute ? "The plan is stored." : "This is a preview. Add --execute to store the plan.");
        } else {
            finish("No change: it is managed by itself already.");
        }
        return 0;
    }
}
