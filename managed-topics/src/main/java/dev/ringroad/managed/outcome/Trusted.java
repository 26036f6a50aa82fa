package dev.ringroad.managed.outcome;

import java.util.List;

/** What order also rests on, and a change could not see. The names of the components are those of the JSON. */
public sealed interface Trusted extends Coded {
    /** Producers that did not confirm switched in time, and delivered within the quiet time. */
    record Timers(long quietMs) implements Trusted {}

    /** A confirmation lists no record from before the announcement, and a send that has timed out is given up. */
    record DeliveryTimes(long quietMs) implements Trusted {}

    record NoIdlePlainProducer() implements Trusted {}

    /** The first few of the producers that fell silent, and that say they fail their sends when they are out of touch. */
    record SilentProducersFail(List<String> producers) implements Trusted {}

    record GroupsReadCommitted() implements Trusted {}

    record NoReaderWithoutGroup() implements Trusted {}

    record NoReaderBehindTrim() implements Trusted {}

    record AllStateInChangelogs() implements Trusted {}

    /** The seconds are from the switch until the applications were back. */
    record GraceOutlastsWait(long waitedSeconds) implements Trusted {}
}
