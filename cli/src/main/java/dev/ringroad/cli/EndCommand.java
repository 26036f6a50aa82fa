package dev.ringroad.cli;

import dev.ringroad.managed.ManagedTopics;
import dev.ringroad.managed.Overview;
import dev.ringroad.managed.Request;
import dev.ringroad.managed.TopicChange;
import dev.ringroad.managed.protocol.Change;
import dev.ringroad.managed.protocol.Driver;
import dev.ringroad.text.Failure;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Ends an open change by hand. */
abstract class EndCommand extends TopicsSubcommand {
    @Command(
            name = "cancel",
            description =
                    "Call off a change that has not been announced. The plan stays as it is. It only previews without --execute.",
            footer = "  ringroad topics cancel --bootstrap-server localhost:9092 --topic orders --execute")
    static final class Cancel extends EndCommand {
        Cancel() {
            super(Driver.Aim.CANCEL);
        }
    }

    @Command(
            name = "release",
            description =
                    "Open a change's gate now, and give up the order of the moved keys. It only previews without --execute.",
            footer = "  ringroad topics release --bootstrap-server localhost:9092 --topic orders --execute")
    static final class Release extends EndCommand {
        Release() {
            super(Driver.Aim.RELEASE);
        }
    }

    @Option(
            names = "--topic",
            required = true,
            split = ",",
            paramLabel = "TOPIC",
            description = "A topic of the change.")
    private List<String> topics = new ArrayList<>();

    @Option(names = "--execute", description = "Do it.")
    private boolean execute;

    private final Driver.Aim aim;

    EndCommand(Driver.Aim aim) {
        this.aim = aim;
    }

    @Override
    final int run(ManagedTopics managed) {
        try (TopicChange ending = new TopicChange(managed, Request.of(names("--topic", topics)), new Steps(err()))) {
            Optional<Overview.Open> open = ending.open();
            String cost = open.map(change -> cost(ending, change)).orElse("No change is open.");
            if (!json) {
                open.ifPresent(change -> println(PlansCommand.describe(change)));
                println(cost);
            }
            if (execute && open.isPresent()) {
                ending.carryOn(aim, verdict -> {});
            }
            if (json) {
                printJson(new TreeMap<>(Map.of(
                        "topics",
                        ending.topics(),
                        "changed",
                        open.isPresent(),
                        "executed",
                        execute && open.isPresent(),
                        "warnings",
                        List.of(cost))));
            } else if (open.isPresent()) {
                println(
                        execute
                                ? "The gate is open, and the change has ended."
                                : "This is a preview. Add --execute to do it.");
            }
        }
        return 0;
    }

    private String cost(TopicChange ending, Overview.Open change) {
        if (change.step().equals(Change.Step.SHUTTING.toString())) {
            return "Calling it off moves no key of a managed producer."
                    + ending.sparePartitions()
                            .map(warning -> " " + warning + ".")
                            .orElse("");
        }
        if (change.step().equals(Change.Step.OPENING.toString())) {
            return "It waits for nothing more, so nothing is given up.";
        }
        if (aim == Driver.Aim.CANCEL) {
            throw new Failure(
                    "The switch has been announced, and producers never switch back. Finish it and then change it again, or give up order with 'ringroad topics release'. This finishes it: "
                            + PlansCommand.commandFor(spec, ending.topics(), change));
        }
        return "Opening the gate gives up order: a moved key's new records may be processed before its old ones, by "
                + (change.groups().isEmpty() ? "any group" : "each of " + String.join(", ", change.groups()))
                + " that has not drained. No record is lost.";
    }
}
