package dev.ringroad.cli.topics;

import static java.util.stream.Collectors.joining;

import dev.ringroad.cli.options.ShellControl;
import dev.ringroad.managed.engine.ChangeOptions;
import dev.ringroad.managed.engine.Declaration;
import dev.ringroad.managed.engine.GivenTimeouts;
import dev.ringroad.managed.engine.GroupChoice;
import dev.ringroad.managed.engine.RollCall;
import dev.ringroad.managed.engine.StateChoice;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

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
                    "Take along the state of compacted topics, and of Streams applications, which stop once for it. With no other change to make, it mends a compacted topic that --leave-state has left.")
    private boolean moveState;

    @Option(
            names = "--stop-command",
            paramLabel = "COMMAND",
            description =
                    "A shell command that stops the Streams application named in RINGROAD_APPLICATION_ID (default: ask, and wait).")
    private @Nullable String stopCommand;

    @Option(names = "--start-command", paramLabel = "COMMAND", description = "One that starts it again, and returns.")
    private @Nullable String startCommand;

    @Option(
            names = "--declare",
            paramLabel = "NAME=FACT",
            converter = DeclarationConverter.class,
            description =
                    "Say of a Streams application's topic what Kafka does not show. A refusal tells you when that is needed.")
    private List<Declaration> declarations = new ArrayList<>();

    @Option(
            names = "--throttle",
            paramLabel = "BYTES",
            description =
                    "The most bytes of a compacted topic that --move-state copies in a second (default: 0, for no limit).")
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
        if ((stopCommand == null) != (startCommand == null)) {
            return Optional.of("--stop-command and --start-command go together; give both, or neither to be asked");
        }
        if (stopCommand != null && !moveState) {
            return Optional.of("--stop-command and --start-command are for moving state; add --move-state");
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
                new StateChoice(
                        leaveState,
                        moveState,
                        throttle,
                        Set.copyOf(declarations),
                        stopCommand == null || startCommand == null
                                ? null
                                : new ShellControl(stopCommand, startCommand)),
                since,
                patience,
                rollCall,
                new GivenTimeouts(quiet, deliveryTimeout, gateTimeout, assignmentTimeout));
    }

    /** An application's id may itself hold an equals sign, and a fact never does. */
    static final class DeclarationConverter implements ITypeConverter<Declaration> {
        @Override
        public Declaration convert(String text) {
            int at = text.lastIndexOf('=');
            return Declaration.Fact.of(text.substring(at + 1))
                    .filter(fact -> at > 0)
                    .map(fact -> new Declaration(text.substring(0, at), fact))
                    .orElseThrow(() -> new TypeConversionException("write NAME=FACT, where FACT is one of "
                            + Stream.of(Declaration.Fact.values())
                                    .map(String::valueOf)
                                    .collect(joining(", "))));
        }
    }
}
