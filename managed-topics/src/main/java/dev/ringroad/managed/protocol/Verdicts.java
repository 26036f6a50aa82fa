package dev.ringroad.managed.protocol;

import dev.ringroad.managed.answers.Answer;
import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.managed.outcome.Trusted;
import dev.ringroad.managed.outcome.Verified;
import dev.ringroad.managed.plan.HeldRollCall;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.Timeouts;
import java.util.ArrayList;
import java.util.List;

/** Sorts what order rests on into what a change has seen, and what it has taken on trust. */
final class Verdicts {
    private static final int MOST_NAMED = 10;

    private Verdicts() {}

    /** Returns the verdict on a change that met no flaw. */
    static Progress.Verdict flawless(OpenChange change, Confirmations producers, Timeouts timeouts) {
        List<Verified> verified = new ArrayList<>();
        List<Trusted> trusted = new ArrayList<>();
        HeldRollCall rollCall = change.rollCall();
        if (rollCall != null && rollCall.claimedRecords() > 0) {
            verified.add(new Verified.RecordsClaimed(rollCall.claimedRecords()));
        }
        if (producers.confirmed() > 0) {
            verified.add(new Verified.ProducersConfirmed(producers.confirmed()));
        }
        verified.add(new Verified.NothingAfterCut());
        if (!producers.wereCompleteAtCut()) {
            trusted.add(new Trusted.Timers(timeouts.quiet()));
        }
        if (producers.confirmed() > 0) {
            trusted.add(new Trusted.DeliveryTimes(timeouts.quiet()));
        }
        trusted.add(new Trusted.NoIdlePlainProducer());
        List<String> failing = producers.silent().stream()
                .filter(Answer.Producer::failsOutOfTouch)
                .map(Answer.Producer::name)
                .limit(MOST_NAMED)
                .toList();
        if (!failing.isEmpty()) {
            trusted.add(new Trusted.SilentProducersFail(failing));
        }
        if (!change.groups().isEmpty()) {
            verified.add(new Verified.GroupsDrained(change.groups().size()));
            trusted.add(new Trusted.GroupsReadCommitted());
        }
        trusted.add(new Trusted.NoReaderWithoutGroup());
        return new Progress.Verdict(false, List.of(), verified, trusted);
    }
}
