package dev.ringroad.cli.topics;

import dev.ringroad.cli.output.Messages;
import dev.ringroad.cli.output.Wording;
import dev.ringroad.managed.engine.TopicChange;
import dev.ringroad.managed.outcome.ChangeStatus;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.text.Failure;
import dev.ringroad.text.Listing;
import java.io.PrintWriter;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import picocli.CommandLine.Model.CommandSpec;

/**
 * Says what Ctrl-C or SIGTERM leaves behind. The gate stays shut, since opening it would give up order, so the user must
 * hear who is held, until when, and how to go on.
 */
final class StopNotice implements AutoCloseable {
    /** A turn can be stuck on a broker that does not answer, and whoever sent the signal will not wait for long. */
    private static final int PATIENCE_SECONDS = 5;

    private final TopicChange change;
    private final PrintWriter err;
    private final CommandSpec running;
    private final CountDownLatch ended = new CountDownLatch(1);
    private final Thread hook = new Thread(this::onSignal, "stop-notice");
    private volatile boolean askedToStop;

    /** Listens for the signals until it is closed. */
    StopNotice(TopicChange change, CommandSpec running) {
        this.change = change;
        this.err = running.commandLine().getErr();
        this.running = running;
        Runtime.getRuntime().addShutdownHook(hook);
    }

    boolean askedToStop() {
        return askedToStop;
    }

    void sayWhatIsLeft() {
        Messages.say(err, lookAtTheChange());
    }

    @Override
    public void close() {
        ended.countDown();
        try {
            Runtime.getRuntime().removeShutdownHook(hook);
        } catch (IllegalStateException alreadyShuttingDown) {
            // The hook has run, or is about to return.
        }
    }

    private void onSignal() {
        askedToStop = true;
        try {
            if (!ended.await(PATIENCE_SECONDS, TimeUnit.SECONDS)) {
                Messages.say(err, withoutALook());
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private String lookAtTheChange() {
        try {
            return change.openChange()
                    .map(open -> "Stopped. " + Wording.of(open) + whoIsHeld(open) + howToGoOn())
                    .or(() -> change.openStateMove()
                            .map(move -> "Stopped. A move of state is open, at stage '" + move.stage() + "'. "
                                    + (move instanceof Warning.StreamsMoveOpen
                                            ? "The applications must not run"
                                            : "Compaction and retention may stay held up")
                                    + " until it ends." + howToGoOn()))
                    .orElse("Stopped. No change is open.");
        } catch (Failure | RefusedException e) {
            return withoutALook();
        }
    }

    private String whoIsHeld(ChangeStatus open) {
        Long left = open.gateLeftMs();
        if (left == null) {
            return "";
        }
        return "\nUntil " + Instant.now().plusMillis(left).truncatedTo(ChronoUnit.SECONDS)
                + " it holds every consumer that reads committed, in partition"
                + (open.receivers().size() == 1 ? " " : "s ") + Listing.some(open.receivers()) + " of "
                + String.join(", ", change.topics()) + "."
                + (open.groups().isEmpty()
                        ? ""
                        : " The groups that it waits for are " + Listing.some(open.groups()) + ".");
    }

    private String withoutALook() {
        return "Stopped, with no time left to ask Kafka how far the change has come. Its gate may hold every consumer of "
                + String.join(", ", change.topics())
                + " that reads committed, in the partitions that keys go to, for up to --gate-timeout. 'ringroad topics status' says until when."
                + howToGoOn();
    }

    private String howToGoOn() {
        return "\nTo go on, run:\n  " + ShellCommand.again(running);
    }
}
