package dev.ringroad.cli.topics;

import dev.ringroad.cli.options.TopicNames;
import dev.ringroad.cli.output.Messages;
import dev.ringroad.cli.output.Wording;
import dev.ringroad.managed.ManagedTopics;
import dev.ringroad.managed.engine.Unmanaging;
import dev.ringroad.managed.outcome.Decision;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.text.Figures;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "unmanage",
        description = "Leave a topic to its producers' own partitioner. It only previews without --execute.",
        footer = "  ringroad topics unmanage --bootstrap-server localhost:9092 --topic orders --execute")
final class UnmanageCommand extends TopicsSubcommand {
    @Option(
            names = "--topic",
            required = true,
            paramLabel = "TOPIC",
            description = "Topics that are managed with it stay managed.")
    private String topic = "";

    @Option(names = "--move-keys", description = "Go ahead though keys move, with no order kept and no state moved.")
    private boolean moveKeys;

    @Option(names = "--execute", description = "Do it.")
    private boolean execute;

    @Override
    int run(ManagedTopics managed) {
        Unmanaging unmanaging = managed.unmanage(TopicNames.one("--topic", topic));
        Mapping mapping = unmanaging.plan().mapping();
        Decision.MovedKeys moved = unmanaging.moved();
        List<Refusal> refusals = unmanaging.refusals(moveKeys);
        boolean changed = unmanaging.changesAnything();
        report.put("topic", topic)
                .put("partitions", mapping.active)
                .put("hash", mapping.rule.adoptedHash.toString())
                .putAll(moved)
                .put("changed", changed)
                .put("executed", changed && execute)
                .putFindings("obstacles", refusals);
        if (!changed) {
            finish("No change: it is unmanaged already.");
            return 0;
        }
        if (execute) {
            managed.store(unmanaging, moveKeys);
        }
        say(topic + ": " + mapping.rule.adoptedHash + " modulo " + mapping.active + ". "
                + (unmanaging.movesKeys()
                        ? Figures.count(moved.movedKeys()) + " of its last " + Figures.count(moved.keys(), "key")
                                + " move (" + Figures.percent(moved.movedKeys(), moved.keys()) + ")."
                        : "No key moves."));
        if (execute) {
            finish(
                    "It is unmanaged. Managed producers keep that placement, so you can take their partitioner away at any pace.",
                    "If one keeps it, run this again whenever you add partitions.");
        } else {
            refusals.forEach(refusal -> Messages.say(err(), "--execute would refuse this. " + Wording.of(refusal)));
            finish(
                    refusals.isEmpty()
                            ? "This is a preview. Add --execute to do it."
                            : "This is a preview, and --execute would refuse it.");
        }
        return 0;
    }
}
