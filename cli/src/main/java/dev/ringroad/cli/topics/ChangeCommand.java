package dev.ringroad.cli.topics;

import dev.ringroad.cli.options.TopicNames;
import dev.ringroad.cli.output.Columns;
import dev.ringroad.cli.output.ExitStatus;
import dev.ringroad.cli.output.Messages;
import dev.ringroad.cli.output.Wording;
import dev.ringroad.managed.ManagedTopics;
import dev.ringroad.managed.engine.ChangeOptions;
import dev.ringroad.managed.engine.Goal;
import dev.ringroad.managed.engine.TopicChange;
import dev.ringroad.managed.outcome.Attendance;
import dev.ringroad.managed.outcome.ChangeStatus;
import dev.ringroad.managed.outcome.Coded;
import dev.ringroad.managed.outcome.Decision;
import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.managed.outcome.StartingOver;
import dev.ringroad.managed.outcome.Verified;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.text.Figures;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What a resize and a balance share: the preview, and following the change to its end. */
abstract class ChangeCommand extends TopicsSubcommand {
    private static final int MOST_ROWS = 20;

    @Option(
            names = "--topic",
            required = true,
            split = ",",
            paramLabel = "TOPIC",
            description = "Topics that are managed with it change too.")
    private List<String> topics = new ArrayList<>();

    @Mixin
    private ChangeFlags flags = new ChangeFlags();

    @Option(names = "--execute", description = "Make the change, and follow it to its end.")
    private boolean execute;

    @Option(names = "--check", description = "Only preview, and exit with 3 if --execute would refuse.")
    private boolean check;

    /** It stays a failure until there is a verdict. */
    private int status = ExitStatus.FAILED;

    abstract Goal goal();

    /** Returns the first time whose records count, if one was given. */
    abstract @Nullable Instant since();

    /** Returns what is true of the topics once the change is made. */
    abstract String achieved();

    /** Returns why nothing is to be done, to follow a colon. */
    abstract String whyNothing(Set<String> changing, @Nullable ChangeStatus open);

    /** Shows the load that was measured, if one is. */
    void show(Progress.Measured load) {}

    /** Notes that a change or a move of state is open already, given its description. */
    void found(String open) {}

    @Override
    final boolean isCheck() {
        return check;
    }

    @Override
    final int run(ManagedTopics managed) {
        if (check && execute) {
            throw usage("--check changes nothing, so it does not go with --execute");
        }
        flags.mistake().ifPresent(mistake -> {
            throw usage(mistake);
        });
        ChangeOptions options = flags.toOptions(since());
        try (TopicChange change = managed.change(TopicNames.of("--topic", topics), goal(), options)) {
            ChangeFollower follower = new ChangeFollower(change, spec, report);
            Decision decision = follower.decide(this::show);
            if (decision instanceof Decision.Nothing nothing) {
                describe(change, nothing);
                return 0;
            }
            report.put("changed", true).put("executed", execute);
            if (decision instanceof Decision.Begin begin) {
                describe(change, begin);
            } else if (decision instanceof Decision.Resume resume) {
                describe(resume);
            } else if (decision instanceof Decision.Mend mend) {
                describe(change, mend);
            } else if (decision instanceof Decision.ResumeStateMove resume) {
                found(Wording.of(resume.move()));
                report.putFindings("obstacles", List.of()).putFindings("warnings", List.of(resume.move()));
                say(Wording.of(resume.move()) + ".");
            }
            if (!execute) {
                return endPreview(decision);
            }
            return follower.execute(verdict -> judge(change, verdict)) ? status : ExitStatus.FAILED;
        }
    }

    private void describe(TopicChange change, Decision.Nothing nothing) {
        ChangeStatus open = nothing.change();
        if (open != null) {
            found(Wording.of(open));
        }
        report.put("changed", false).put("executed", false).putFindings("flaws", nothing.flaws());
        nothing.flaws()
                .forEach(flaw -> Messages.say(
                        err(), (open != null ? "In the open change: " : "In the last change: ") + Wording.of(flaw)));
        finish("No change: " + whyNothing(change.topics(), open) + ".");
    }

    private void describe(Decision.Resume resume) {
        found(Wording.of(resume.change()));
        report.put("from", resume.change().from())
                .putFindings("obstacles", resume.refusals())
                .putFindings("warnings", resume.warnings());
        say(Wording.of(resume.change()));
        resume.warnings().forEach(warning -> Messages.say(err(), Wording.of(warning)));
    }

    private void describe(TopicChange change, Decision.Mend mend) {
        report.put("from", change.partitions())
                .put("state", mend.state())
                .putFindings("obstacles", mend.refusals())
                .putFindings("warnings", mend.warnings());
        if (mend.state() != null) {
            say(String.join(", ", change.topics()) + ": no key moves, but an earlier change has left state behind.");
            say(Wording.of(mend.state()));
            say(Wording.of(new StartingOver.RightTable()));
            Wording.ofEach(mend.warnings()).forEach(warning -> say("! " + warning + "."));
        }
    }

    private void describe(TopicChange change, Decision.Begin begin) {
        int from = begin.from().active;
        int to = begin.to().active;
        Decision.MovedKeys moved = begin.moved();
        report.put("from", from)
                .put("to", to)
                .putAll(moved)
                .put("rollCall", begin.attendance())
                .put("groups", begin.groups())
                .put("state", begin.state())
                .put("streams", begin.streams())
                .put("startingOver", JsonFields.withMessage(begin.startingOver()))
                .putFindings("obstacles", begin.refusals())
                .putFindings("warnings", begin.warnings());
        if (json) {
            // A script may never look at the warnings.
            sayDoubts(begin);
        }
        if (json || (execute && !begin.refusals().isEmpty())) {
            return;
        }
        if (from != to) {
            say(String.join(", ", change.topics()) + ": from " + from + " to " + Figures.count(to, "partition"));
        }
        say("Of the last " + Figures.count(moved.records(), "record") + ", " + Figures.count(moved.movedKeys())
                + " of " + Figures.count(moved.keys(), "key") + " move ("
                + Figures.percent(moved.movedKeys(), moved.keys()) + "), with "
                + Figures.percent(moved.movedRecords(), moved.records()) + " of the records.");
        Attendance attendance = begin.attendance();
        if (attendance != null) {
            AttendanceReport.print(attendance, MOST_ROWS, out());
        }
        printGroups(begin.groups());
        if (begin.state() != null) {
            say(Wording.of(begin.state()));
        }
        if (begin.streams() != null) {
            StoresReport.print(begin.streams(), out());
        }
        say(Wording.of(begin.startingOver()));
        Wording.ofEach(begin.warnings()).forEach(warning -> say("! " + warning + "."));
        out().flush();
        sayDoubts(begin);
    }

    private void sayDoubts(Decision.Begin begin) {
        List<String> codes = begin.warnings().stream()
                .filter(Warning.Doubt.class::isInstance)
                .map(Warning::code)
                .distinct()
                .toList();
        if (!codes.isEmpty() && begin.refusals().isEmpty()) {
            Messages.say(
                    err(),
                    "WARNING: order is in doubt (" + String.join(", ", codes)
                            + "), and --strict would refuse this change.");
        }
    }

    private void printGroups(List<Decision.GroupLag> waitedFor) {
        if (waitedFor.isEmpty()) {
            say("There is no group to wait for.");
            return;
        }
        Columns table = new Columns("waits for group", "has members", "lag", "reads committed");
        waitedFor.stream()
                .limit(MOST_ROWS)
                .forEach(group -> table.add(
                        group.group(),
                        group.hasMembers() ? "yes" : "none",
                        Figures.count(group.lag()),
                        group.knownToReadCommitted() ? "yes" : "cannot see"));
        table.print(out());
        if (waitedFor.size() > MOST_ROWS) {
            say("  and " + Figures.count(waitedFor.size() - MOST_ROWS) + " more, which --json lists");
        }
        if (!waitedFor.stream().allMatch(Decision.GroupLag::knownToReadCommitted)) {
            say(
                    "Kafka does not show whether a group reads committed, nor whether it commits only after processing. Order needs both.");
        }
    }

    private int endPreview(Decision decision) {
        Wording.ofEach(decision.refusals())
                .forEach(refusal -> Messages.say(err(), "--execute would refuse this. " + refusal));
        if (!decision.refusals().isEmpty()) {
            finish("This is a preview, and --execute would refuse it.");
            return check ? ExitStatus.THRESHOLD : 0;
        }
        finish(
                decision instanceof Decision.Resume || decision instanceof Decision.ResumeStateMove
                        ? "Add --execute to carry on with it."
                        : "This is a preview. Add --execute to make the change.");
        return 0;
    }

    private void judge(TopicChange change, Progress.Verdict verdict) {
        String outcome = verdict.calledOff()
                ? "The change is called off, and the plan is as it was. "
                : "The change is made, but moved keys may have been out of order. ";
        verdict.flaws().forEach(flaw -> Messages.say(err(), (flaw.isOfState() ? "" : outcome) + Wording.of(flaw)));
        List<Coded> leftBehind = Stream.<Coded>concat(
                        verdict.calledOff() ? change.sparePartitions().stream() : Stream.empty(),
                        change.deletedTopic().stream())
                .toList();
        leftBehind.forEach(warning -> Messages.say(err(), Wording.of(warning)));
        report.put("executed", !verdict.calledOff())
                .putFindings("flaws", verdict.flaws())
                .put(
                        "verified",
                        verdict.verified().stream().map(JsonFields::withMessage).toList())
                .put(
                        "trusted",
                        verdict.trusted().stream().map(JsonFields::withMessage).toList())
                .addFindings(leftBehind);
        if (verdict.flaws().isEmpty()) {
            status = 0;
            say("Done: " + achieved() + ".");
            say("Verified:");
            verdict.verified().forEach(fact -> say("  " + Wording.of(fact) + "."));
            say(conclusion(verdict.verified()) + ", if all this holds, which Kafka cannot show:");
            verdict.trusted().forEach(fact -> say("  " + Wording.of(fact) + "."));
        }
        finish();
    }

    /** A command that only carries a move of state on has not seen the change itself. */
    private static String conclusion(List<Verified> verified) {
        if (verified.contains(new Verified.NothingAfterCut())) {
            return "So no key is out of order";
        }
        return verified.contains(new Verified.StoresReadBack())
                ? "So every key has its state"
                : "So every reader builds the right table";
    }
}
