package dev.ringroad.cli.topics;

import dev.ringroad.cli.output.ProgressBar;
import dev.ringroad.cli.output.Wording;
import dev.ringroad.managed.engine.TopicChange;
import dev.ringroad.managed.outcome.Decision;
import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.text.Failure;
import java.io.PrintWriter;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import picocli.CommandLine.Model.CommandSpec;

/** Advances a change for a person at a terminal, who sees its progress and can stop it. */
final class ChangeFollower {
    private final TopicChange change;
    private final CommandSpec running;
    private final PrintWriter err;
    private final ProgressLines lines;

    ChangeFollower(TopicChange change, CommandSpec running, JsonFields report) {
        this.change = change;
        this.running = running;
        this.err = running.commandLine().getErr();
        this.lines = new ProgressLines(err);
        report.put("topics", change.topics()).put("progress", lines.timeline());
    }

    /** Advances it as far as it goes without changing anything. */
    Decision decide(Consumer<Progress.Measured> measured) {
        Progress progress = untilNotWorking();
        if (progress instanceof Progress.Measured load) {
            measured.accept(load);
            progress = untilNotWorking();
        }
        return ((Progress.Decided) progress).decision();
    }

    /** Advances it to its end, and returns false if a signal stopped that. The JVM is then on its way out. */
    boolean execute(Consumer<Progress.Verdict> verdict) {
        try (StopNotice signals = new StopNotice(change, running)) {
            boolean judged = false;
            while (judged || !signals.askedToStop()) {
                Progress progress = change.advance();
                if (progress instanceof Progress.Working working) {
                    if (!judged) {
                        lines.show(working);
                    }
                    LockSupport.parkNanos(working.pause().toNanos());
                } else if (progress instanceof Progress.Verdict reached) {
                    judged = true;
                    verdict.accept(reached);
                } else if (progress instanceof Progress.Finished) {
                    return true;
                } else {
                    throw progress instanceof Progress.Failed failed
                            ? explain(failed)
                            : new Failure(
                                    "Another command has taken this change further, or has ended it, so this one stops; see 'ringroad topics status'");
                }
            }
            signals.sayWhatIsLeft();
            return false;
        }
    }

    private Progress untilNotWorking() {
        try (ProgressBar bar = new ProgressBar(err)) {
            while (true) {
                Progress progress = change.advance();
                if (!(progress instanceof Progress.Working working)) {
                    return progress;
                }
                // Every change samples the traffic for a moment, which is not worth a line.
                if (working.waits().get(0) instanceof Wait.LoadSample sample) {
                    bar.accept(sample.fractionDone());
                } else if (!(working.waits().get(0) instanceof Wait.TrafficSample)) {
                    lines.show(working);
                }
                LockSupport.parkNanos(working.pause().toNanos());
            }
        }
    }

    private Failure explain(Progress.Failed failed) {
        String cause = failed.error() instanceof RefusedException refused
                ? Wording.of(refused.refusals().get(0))
                : Failure.reason(failed.error());
        String outcome = failed.calledOff()
                ? "The change is called off, and the plan is as it was"
                        + change.sparePartitions()
                                .map(warning -> ". " + Wording.of(warning))
                                .orElse("")
                : "The change is still open: run this command again, or see 'ringroad topics status'";
        return new Failure(cause.replaceFirst("\\.$", "") + ". " + outcome, failed.error());
    }
}
