package dev.ringroad.managed.plan;

import java.util.EnumSet;
import java.util.stream.Stream;

/**
 * A reason why a change did not keep its promises, or was called off.
 *
 * @param code the name of its {@link Kind}, or a name that only a newer release knows
 * @param subject the group, producer, topic or partition that it concerns, or ""
 */
public record Flaw(String code, String subject) {
    /** What happened. Plans store these names, and docs/reference/codes.md says what each means. */
    public enum Kind {
        PASSED_GATE,
        STRAY_RECORD,
        LATE_RECORD,
        AFTER_CUT,
        PRODUCER_SILENT,
        PRODUCER_LATE,
        RECORD_UNDELIVERED,
        ANSWERS_LOST,
        GATE_LOST,
        GATE_RAN_OUT,
        RECEIVER_TRIMMED,
        RELEASED,
        /** Only release 0.2 calls a change off for this. */
        NOT_EMPTY,
        /** Kafka kept failing. The subject is its last error. */
        UNSTEADY,
        STAYED_OUT_OF_SYNC,
        GATE_KEPT_ENDING,
        /** There was always something to wait for. The subject is the last: a group, or "Kafka". */
        NEVER_READY,
        FELL_BEHIND,
        NOT_ASSIGNED,
        TOPIC_DELETED,
        CANCELLED,
        STATE_LEFT,
        ORDER_UNKNOWN,
        DELETES_UNKNOWN,
        STREAMS_STATE_LEFT,
        STREAMS_RAN_EARLY,
        STREAMS_RAN_WHILE_ERASING,
        STORE_NOT_PLACED,
        STORE_WRITTEN_MEANWHILE,
        /** Any code of a newer release. */
        UNKNOWN
    }

    public static Flaw of(Kind kind) {
        return of(kind, "");
    }

    public static Flaw of(Kind kind, Object subject) {
        return new Flaw(kind.name(), subject.toString());
    }

    /** Returns whether it is about a group or a producer. Those need mending one by one, and else one flaw of a kind says enough. */
    boolean isWorthOneEach() {
        return EnumSet.of(
                        Kind.PASSED_GATE,
                        Kind.NOT_ASSIGNED,
                        Kind.PRODUCER_SILENT,
                        Kind.PRODUCER_LATE,
                        Kind.RECORD_UNDELIVERED)
                .contains(kind());
    }

    /** Returns whether it says that state was not moved as it should be, and nothing of order. */
    public boolean isOfState() {
        return EnumSet.of(
                        Kind.STATE_LEFT,
                        Kind.ORDER_UNKNOWN,
                        Kind.DELETES_UNKNOWN,
                        Kind.STREAMS_STATE_LEFT,
                        Kind.STREAMS_RAN_EARLY,
                        Kind.STREAMS_RAN_WHILE_ERASING,
                        Kind.STORE_NOT_PLACED,
                        Kind.STORE_WRITTEN_MEANWHILE)
                .contains(kind());
    }

    public Kind kind() {
        return Stream.of(Kind.values())
                .filter(kind -> kind.name().equals(code))
                .findFirst()
                .orElse(Kind.UNKNOWN);
    }
}
