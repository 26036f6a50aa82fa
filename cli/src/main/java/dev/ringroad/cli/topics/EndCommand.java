package dev.ringroad.cli.topics;

import dev.ringroad.cli.options.TopicNames;
import dev.ringroad.cli.output.ExitStatus;
import dev.ringroad.managed.ManagedTopics;
import dev.ringroad.managed.Overview;
import dev.ringroad.managed.Request;
import dev.ringroad.managed.TopicChange;
import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.managed.protocol.Driver;
import dev.ringroad.managed.protocol.Progress;
import dev.ringroad.text.Failure;
import dev.ringroad.text.Listing;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Ends an open change by hand. */
abstract class EndCommand extends TopicsSubcommand {
    private static final String NOTHING_GIVEN_UP = "It waits for nothing more, so nothing is given up.";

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
        try (TopicChange ending =
                new TopicChange(managed, Request.of(TopicNames.of("--topic", topics)), new ProgressLines(err()))) {
            Optional<Overview.Open> open = ending.open();
            if (open.isEmpty()) {
                report(ending, List.of("No change is open."), "");
                return 0;
            }
            refuseLateCancel(ending, open.get());
            if (!json) {
                println(TopicsStatusCommand.describe(open.get()));
            }
            if (!execute) {
                report(ending, forecast(ending, open.get()), "This is a preview. Add --execute to do it.");
                return 0;
            }
            // The change may have gone further since it was read, so only the verdict tells what this has cost.
            List<String> cost = new ArrayList<>();
            if (!StopNotice.around(
                    ending,
                    spec,
                    () -> ending.carryOn(aim, verdict -> cost.addAll(cost(ending, open.get(), verdict))))) {
                return ExitStatus.FAILED;
            }
            report(ending, cost, "The gate is open, and the change has ended.");
            return 0;
        }
    }

    private void report(TopicChange ending, List<String> cost, String last) {
        boolean changed = !last.isEmpty();
        if (json) {
            printJson(new TreeMap<>(Map.of(
                    "topics", ending.topics(), "changed", changed, "executed", execute && changed, "warnings", cost)));
            return;
        }
        cost.forEach(this::println);
        if (changed) {
            println(last);
        }
    }

    private void refuseLateCancel(TopicChange ending, Overview.Open change) {
        if (aim == Driver.Aim.CANCEL && !isAt(change, Step.SHUTTING) && !isAt(change, Step.OPENING)) {
            throw new Failure("The switch has been announced, and producers never switch back."
                    + " Finish it and then change it again, or give up order with 'ringroad topics release'. This finishes it: "
                    + TopicsStatusCommand.commandFor(spec, ending.topics(), change));
        }
    }

    private static List<String> forecast(TopicChange ending, Overview.Open change) {
        if (isAt(change, Step.SHUTTING)) {
            return callingOff(ending);
        }
        return List.of(isAt(change, Step.OPENING) ? NOTHING_GIVEN_UP : givingUpOrder(change));
    }

    private static List<String> cost(TopicChange ending, Overview.Open change, Progress.Verdict verdict) {
        if (verdict.calledOff()) {
            return callingOff(ending);
        }
        return verdict.flaws().isEmpty()
                ? List.of(NOTHING_GIVEN_UP)
                : verdict.flaws().stream()
                        .map(flaw -> flaw.kind() == Flaw.Kind.RELEASED
                                ? givingUpOrder(change)
                                : "Moved keys may have been out of order. " + flaw + ".")
                        .toList();
    }

    private static List<String> callingOff(TopicChange ending) {
        return List.of("Calling it off moves no key of a managed producer."
                + ending.sparePartitions().map(warning -> " " + warning + ".").orElse(""));
    }

    private static boolean isAt(Overview.Open change, Step step) {
        return change.step().equals(step.toString());
    }

    private static String givingUpOrder(Overview.Open change) {
        return "Opening the gate gives up order: a moved key's new records may be processed before its old ones, by "
                + (change.groups().isEmpty() ? "any group" : "each of " + Listing.some(change.groups()))
                + " that has not drained. No record is lost.";
    }
}
