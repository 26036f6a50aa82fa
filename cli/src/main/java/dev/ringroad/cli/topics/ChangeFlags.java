package dev.ringroad.cli.topics;

import dev.ringroad.managed.engine.ChangeOptions;
import dev.ringroad.managed.engine.GivenTimeouts;
import dev.ringroad.managed.engine.GroupChoice;
import dev.ringroad.managed.engine.RollCall;
import dev.ringroad.managed.engine.StateChoice;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that a resize and a balance hand on to the engine: whom to wait for, for how long, and what the user consents to. */
final class ChangeFlags {
    @Option(
            names = "--group",
            paramLabel = "GROUP",
            description = "Wait for this group, and not for all that read the topic.")
    private @Nullable Set<String> groups;

    @Option(
            names = "--skip-group",
            paramLabel = "GROUP",
            description = "Do not wait for this group. It may get moved keys out of order.")
    private Set<String> skippedGroups = new TreeSet<>();

    @Option(
            names = "--strict",
            description = "Refuse on any doubt, such as a record that no managed producer claims in the roll call.")
    private boolean strict;

    @Option(
            names = "--roll-call",
            paramLabel = "SPAN",
            description = "How long the roll call checks records, from 1s to 10m (default: 5s).")
    private Duration rollCall = RollCall.USUAL_SPAN;

    @Option(
            names = "--visible-gate",
            description =
                    "Start groups at the gate's record and not past it, so that those which are not read_committed see it. Needed where the receivers have records.")
    private boolean visibleGate;

    @Option(
            names = "--leave-state",
            description =
                    "Go ahead though the topic is compacted, or feeds a Streams application whose state stays behind.")
    private boolean leaveState;

    @Option(
            names = "--move-state",
            description =
                    "Afterwards, copy a compacted topic's latest records to where their keys belong, and trim the old ones away. With no other change to make, it mends what --leave-state has left.")
    private boolean moveState;

    @Option(
            names = "--throttle",
            paramLabel = "BYTES",
            description = "The most bytes that --move-state copies in a second (default: 0, for no limit).")
    private @Nullable Long throttle;

    @Option(
            names = "--patience",
            paramLabel = "SPAN",
            description = "How long a group may take to show that it keeps up (default: 70s, or 15s with no members).")
    private @Nullable Duration patience;

    @Option(
            names = "--quiet",
            paramLabel = "SPAN",
            description = "The longest that a producer takes to deliver a record (default: 2s).")
    private @Nullable Duration quiet;

    @Option(
            names = "--delivery-timeout",
            paramLabel = "SPAN",
            description =
                    "The producers' delivery.timeout.ms, which is waited out after a broker fault, and for a producer that falls silent (default: 2m).")
    private @Nullable Duration deliveryTimeout;

    @Option(
            names = "--gate-timeout",
            paramLabel = "SPAN",
            description = "The longest that the gate stays shut (default: transaction.max.timeout.ms).")
    private @Nullable Duration gateTimeout;

    @Option(
            names = "--assignment-timeout",
            paramLabel = "SPAN",
            description =
                    "How long a running group may take to be assigned new partitions, before the change is called off (default: 6m).")
    private @Nullable Duration assignmentTimeout;

    /** Says what is wrong with the flags, if anything is. */
    Optional<String> mistake() {
        if (groups != null && !Collections.disjoint(groups, skippedGroups)) {
            return Optional.of("--group and --skip-group name the same group; leave one of them out");
        }
        if (moveState && leaveState) {
            return Optional.of("--move-state and --leave-state contradict each other; leave one of them out");
        }
        return throttle != null && throttle < 0
                ? Optional.of("--throttle takes bytes a second, or 0 for no limit")
                : Optional.empty();
    }

    ChangeOptions toOptions(@Nullable Instant since) {
        return new ChangeOptions(
                new GroupChoice(groups, skippedGroups),
                strict,
                visibleGate,
                new StateChoice(leaveState, moveState, throttle),
                since,
                patience,
                rollCall,
                new GivenTimeouts(quiet, deliveryTimeout, gateTimeout, assignmentTimeout));
    }
}
