package dev.ringroad.managed.plan;

import java.util.stream.Stream;

/**
 * A reason why a change did not keep its promises, or was called off.
 *
 * @param code the name of its {@link Kind}, or a name that only a newer release knows
 * @param subject the group or the partition that it concerns, or ""
 */
public record Flaw(String code, String subject) {
    /** What happened. Plans store these names. */
    public enum Kind {
        PASSED_GATE(
                "Group %s committed past the gate, so it does not read committed. Give it isolation.level=read_committed or, if it needs no order, leave it out with --group"),
        STRAY_RECORD(
                "A record in %s lies where no plan puts it, so a producer is not managed. Give every producer partitioner.class=dev.ringroad.ManagedPartitioner"),
        LATE_RECORD(
                "A moved key was sent to %s after the switch, by its timestamp, so a producer is not managed, did not hear of it in time, or dates its records ahead"),
        AFTER_CUT(
                "A record of a moved key reached %s after the cut, so a producer took longer to deliver than --quiet allows"),
        GATE_LOST(
                "The gate of %s may have been lost to a broker fault or opened from outside before the groups had drained"),
        GATE_RAN_OUT("The gate ran out, or its transaction was aborted, before the groups were seen to have drained%s"),
        RELEASED("The gate was opened by hand before the groups were seen to have drained%s"),
        /** Only release 0.2 calls a change off for this. */
        NOT_EMPTY("%s had records, so release 0.2 could not delete the gate's record there. Run the command again"),
        UNSTEADY("The cluster did not settle (%s). Try again once it has"),
        TOO_MUCH_TRAFFIC(
                "The topic has too much traffic%s: this command checks every record during a change, and they come faster than it can read them."
                        + " Run it nearer to the brokers, lift any fetch quota on it, or wait for a quieter hour"),
        NOT_ASSIGNED(
                "Group %s was not assigned the new partitions within --assignment-timeout, so it would not read the moved keys."
                        + " Give kafka-go WatchPartitionChanges: true, Sarama a short Metadata.RefreshFrequency, and Java a short metadata.max.age.ms;"
                        + " or restart its members, since the partitions exist now. Then run this command again"),
        TOPIC_DELETED("Topic %s was deleted during the change"),
        CANCELLED("It was called off by hand%s"),
        UNKNOWN("A newer release found a flaw%s");

        private final String sentence;

        Kind(String sentence) {
            this.sentence = sentence;
        }
    }

    public static Flaw of(Kind kind, Object subject) {
        return new Flaw(kind.name(), subject.toString());
    }

    public Kind kind() {
        return Stream.of(Kind.values())
                .filter(kind -> kind.name().equals(code))
                .findFirst()
                .orElse(Kind.UNKNOWN);
    }

    @Override
    public String toString() {
        return kind().sentence.formatted(subject);
    }
}
