package dev.ringroad.cli.topics;

import dev.ringroad.cli.options.TopicNames;
import dev.ringroad.cli.output.ExitStatus;
import dev.ringroad.cli.output.Messages;
import dev.ringroad.cli.output.Wording;
import dev.ringroad.managed.ManagedTopics;
import dev.ringroad.managed.engine.ChangeOptions;
import dev.ringroad.managed.engine.Goal;
import dev.ringroad.managed.engine.TopicChange;
import dev.ringroad.managed.outcome.ChangeStatus;
import dev.ringroad.managed.outcome.Decision;
import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.text.Listing;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Ends an open change by hand. */
abstract class EndCommand extends TopicsSubcommand {
    private static final String NOTHING_GIVEN_UP = "It waits for nothing more, so nothing is given up.";
    private static final String STATE_GIVEN_UP =
            "Ending it gives the topics their own settings back, and trims nothing more. A reader that starts over can then build a wrong table, until --move-state has mended that.";

    private static final String STREAMS_GIVEN_UP =
            "Ending it lets the applications back into their groups, and does not start them. Before the stage 'starting', that leaves their state wrong for moved keys, and only a reset mends it.";

    @Command(
            name = "cancel",
            description =
                    "Call off a change that has not been announced, or a move of state. The plan stays as it is. It only previews without --execute.",
            footer = "  ringroad topics cancel --bootstrap-server localhost:9092 --topic orders --execute")
    static final class Cancel extends EndCommand {
        Cancel() {
            super(new Goal.Cancelled());
        }
    }

    @Command(
            name = "release",
            description =
                    "Open a change's gate now, and give up the order of the moved keys. It only previews without --execute.",
            footer = "  ringroad topics release --bootstrap-server localhost:9092 --topic orders --execute")
    static final class Release extends EndCommand {
        Release() {
            super(new Goal.Released());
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

    private final Goal goal;

    EndCommand(Goal goal) {
        this.goal = goal;
    }

    @Override
    final int run(ManagedTopics managed) {
        try (TopicChange change = managed.change(TopicNames.of("--topic", topics), goal, ChangeOptions.DEFAULTS)) {
            ChangeFollower follower = new ChangeFollower(change, spec, report);
            Decision decision = follower.decide(load -> {});
            if (decision instanceof Decision.ResumeStateMove resume) {
                return giveUpState(follower, resume.move());
            }
            boolean isOpen = decision instanceof Decision.Resume;
            report.put("changed", isOpen).put("executed", execute && isOpen);
            if (!(decision instanceof Decision.Resume resume)) {
                tell(List.of("No change is open."));
                finish();
                return 0;
            }
            ChangeStatus open = resume.change();
            say(Wording.of(open));
            if (!execute) {
                tell(
                        open.isAt(Step.SHUTTING)
                                ? callingOff(change)
                                : List.of(open.isAt(Step.OPENING) ? whileOpening(change) : givingUpOrder(open)));
                finish("This is a preview. Add --execute to do it.");
                return 0;
            }
            // The change may have gone further since it was read, so only the verdict tells what this has cost.
            if (!follower.execute(verdict -> tell(cost(change, open, verdict)))) {
                return ExitStatus.FAILED;
            }
            change.openStateMove().ifPresent(move -> {
                report.addFindings(List.of(move));
                Messages.say(err(), Wording.of(move));
            });
            finish("The gate is open, and the change has ended.");
            return 0;
        }
    }

    private int giveUpState(ChangeFollower follower, Warning.MoveOpen move) {
        report.put("changed", true).put("executed", execute);
        say("A move of state is open, at stage '" + move.stage() + "'.");
        tell(List.of(move instanceof Warning.StreamsMoveOpen ? STREAMS_GIVEN_UP : STATE_GIVEN_UP));
        if (execute && !follower.execute(verdict -> report.addFindings(verdict.flaws()))) {
            return ExitStatus.FAILED;
        }
        finish(execute ? "The move has ended." : "This is a preview. Add --execute to do it.");
        return 0;
    }

    private static String whileOpening(TopicChange change) {
        return change.openStateMove().isPresent()
                ? "Streams applications that are still running would process moved keys without their state."
                : NOTHING_GIVEN_UP;
    }

    private void tell(List<String> cost) {
        report.put("warnings", cost);
        cost.forEach(this::say);
    }

    private List<String> cost(TopicChange change, ChangeStatus open, Progress.Verdict verdict) {
        report.addFindings(verdict.flaws());
        if (verdict.calledOff()) {
            return callingOff(change);
        }
        return verdict.flaws().isEmpty()
                ? List.of(NOTHING_GIVEN_UP)
                : verdict.flaws().stream()
                        .map(flaw -> flaw.kind() == Flaw.Kind.RELEASED
                                ? givingUpOrder(open)
                                : "Moved keys may have been out of order. " + Wording.of(flaw) + ".")
                        .toList();
    }

    private List<String> callingOff(TopicChange change) {
        Optional<Warning> spare = change.sparePartitions();
        report.addFindings(spare.stream().toList());
        return List.of("Calling it off moves no key of a managed producer."
                + spare.map(warning -> " " + Wording.of(warning) + ".").orElse(""));
    }

    private static String givingUpOrder(ChangeStatus change) {
        return "Opening the gate gives up order: a moved key's new records may be processed before its old ones, by "
                + (change.groups().isEmpty() ? "any group" : "each of " + Listing.some(change.groups()))
                + " that has not drained. No record is lost.";
    }
}
