package dev.ringroad.rollcall;

import dev.ringroad.plan.PlanText;

/** What a producer has noted for one call and one topic, and how far it has answered. Not thread-safe. */
final class Notes {
    /** In place of a time, if there is no such record. */
    static final long NEVER = Long.MIN_VALUE;

    final String call;
    /** When the last record was placed that is not noted here, by the clock that never jumps. */
    long lastUnnotedAt;

    boolean late;
    int answeredRound = -1;
    private Fingerprints fingerprints = new Fingerprints();
    private long placed;

    Notes(String call, long lastUnnotedAt) {
        this.call = call;
        this.lastUnnotedAt = lastUnnotedAt;
    }

    /** A roll call only needs a sample. */
    void sample(int fingerprint) {
        placed++;
        fingerprints.add(fingerprint, Fingerprints.MOST_IN_AN_ANSWER);
    }

    /** A confirmation needs every one of the latest records. */
    void keep(int fingerprint, long now) {
        if (fingerprints.size() == Fingerprints.MOST_IN_AN_ANSWER) {
            fingerprints = new Fingerprints();
            lastUnnotedAt = now;
        }
        sample(fingerprint);
    }

    PlanText answer(String topic, int round, boolean closed, long now) {
        answeredRound = round;
        PlanText text = new PlanText()
                .add(Participant.ANSWER_FIRST_LINE, 1)
                .add("call", call, round)
                .add("topic", topic)
                .add("placed", placed);
        if (lastUnnotedAt != NEVER) {
            text.add("unnoted", now - lastUnnotedAt);
        }
        if (late) {
            text.add("late");
        }
        if (closed) {
            text.add("closed");
        }
        return text.add("fingerprints", fingerprints);
    }
}
