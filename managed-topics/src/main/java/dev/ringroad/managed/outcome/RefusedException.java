package dev.ringroad.managed.outcome;

import java.util.List;

/** The engine will not go on, for one or more reasons. */
public final class RefusedException extends RuntimeException {
    private final transient List<Refusal> refusals;

    public RefusedException(Refusal refusal) {
        this(List.of(refusal));
    }

    public RefusedException(List<Refusal> refusals) {
        super(refusals.toString());
        this.refusals = refusals;
    }

    public static void throwIfAny(List<Refusal> refusals) {
        if (!refusals.isEmpty()) {
            throw new RefusedException(refusals);
        }
    }

    public List<Refusal> refusals() {
        return refusals;
    }
}
