package dev.ringroad.cli.topics;

import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ringroad.cli.options.Converters;
import dev.ringroad.cli.options.TopicNames;
import dev.ringroad.cli.output.Columns;
import dev.ringroad.cli.output.ExitStatus;
import dev.ringroad.cli.output.Messages;
import dev.ringroad.managed.ManagedTopics;
import dev.ringroad.managed.Overview;
import dev.ringroad.managed.Preview;
import dev.ringroad.managed.Request;
import dev.ringroad.managed.TopicChange;
import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.protocol.Driver;
import dev.ringroad.managed.protocol.Progress;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.text.Figures;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What a resize and a balance share: the gate's options, the preview, and following the change to its end. */
abstract class ChangeCommand extends TopicsSubcommand {
    private static final int MOST_ROWS = 20;

    @Option(
            names = "--topic",
            required = true,
            split = ",",
            paramLabel = "TOPIC",
            description = "Topics that are managed with it change too.")
    private List<String> topics = new ArrayList<>();

    @Option(
            names = "--group",
            paramLabel = "GROUP",
            description = "Wait for this group, and not for all that read the topic.")
    private @Nullable Set<String> groups;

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
            names = "--patience",
            paramLabel = "SPAN",
            converter = Converters.Span.class,
            description = "How long a group may take to show that it keeps up (default: 70s, or 15s with no members).")
    private @Nullable Duration patience;

    @Option(
            names = "--quiet",
            paramLabel = "SPAN",
            converter = Converters.Span.class,
            description = "The longest that a producer takes to deliver a record (default: 2s).")
    private @Nullable Duration quiet;

    @Option(
            names = "--delivery-timeout",
            paramLabel = "SPAN",
            converter = Converters.Span.class,
            description = "The producers' delivery.timeout.ms, which is waited out after a broker fault (default: 2m).")
    private @Nullable Duration deliveryTimeout;

    @Option(
            names = "--gate-timeout",
            paramLabel = "SPAN",
            converter = Converters.Span.class,
            description = "The longest that the gate stays shut (default: transaction.max.timeout.ms).")
    private @Nullable Duration gateTimeout;

    @Option(
            names = "--assignment-timeout",
            paramLabel = "SPAN",
            converter = Converters.Span.class,
            description =
                    "How long a running group may take to be assigned new partitions, before the change is called off (default: 6m).")
    private @Nullable Duration assignmentTimeout;

    @Option(names = "--execute", description = "Make the change, and follow it to its end.")
    private boolean execute;

    final Map<String, Object> report = new LinkedHashMap<>();
    private int status;

    /** Returns the first time whose records count, or null for any. */
    abstract @Nullable Instant since();

    /** Works out what to do, and ends in {@link #begin}, {@link #carryOn} or {@link #doNothing}. */
    abstract void run(TopicChange change);

    /** Returns what is true of the topics once the change is made. */
    abstract String achieved();

    @Override
    final int run(ManagedTopics managed) {
        Duration quietOrUsual = quiet != null ? quiet : Request.QUIET;
        if (quietOrUsual.isZero() || (gateTimeout != null && gateTimeout.compareTo(quietOrUsual.plusSeconds(8)) < 0)) {
            throw usage("--quiet takes 1s or more, and --gate-timeout at least 8s more than that");
        }
        Request request = new Request(
                TopicNames.of("--topic", topics),
                groups,
                visibleGate,
                leaveState,
                since(),
                patience,
                quiet,
                deliveryTimeout,
                gateTimeout,
                assignmentTimeout);
        try (TopicChange change = new TopicChange(managed, request, new ProgressLines(err()))) {
            report.put("topics", change.topics());
            report.put("changed", true);
            report.put("executed", execute);
            run(change);
        }
        return status;
    }

    final void doNothing(TopicChange change, String why) {
        report.put("changed", false);
        report.put("executed", false);
        report.put("flaws", change.flaws().stream().map(Flaw::toString).toList());
        change.flaws()
                .forEach(flaw -> Messages.say(
                        err(), (change.open().isPresent() ? "In the open change: " : "In the last change: ") + flaw));
        finish("No change: " + why + ".");
    }

    final void carryOn(TopicChange change, Overview.Open open) {
        report.put("from", open.from());
        say(TopicsStatusCommand.describe(open));
        Set<String> named = groups == null ? open.groups() : groups;
        open.groups().stream()
                .filter(group -> !named.contains(group))
                .forEach(group -> Messages.say(
                        err(), "Group " + group + " is no longer waited for, so it may get moved keys out of order"));
        change.cautions().forEach(caution -> Messages.say(err(), caution));
        if (execute) {
            drive(change, () -> change.carryOn(Driver.Aim.FINISH, verdict -> judge(change, verdict)));
        } else {
            finish("Add --execute to carry on with it.");
        }
    }

    final void begin(TopicChange change, Mapping to) {
        Preview preview = change.preview(to);
        report.putAll(new ObjectMapper().convertValue(preview, new TypeReference<Map<String, Object>>() {}));
        if (!execute || preview.obstacles().isEmpty()) {
            describe(preview);
        }
        if (execute) {
            drive(change, () -> change.execute(to, preview, verdict -> judge(change, verdict)));
            return;
        }
        preview.obstacles().forEach(obstacle -> Messages.say(err(), "--execute would refuse this. " + obstacle));
        finish(
                preview.obstacles().isEmpty()
                        ? "This is a preview. Add --execute to make the change."
                        : "This is a preview, and --execute would refuse it.");
    }

    private void drive(TopicChange change, Runnable driving) {
        if (!StopNotice.around(change, spec, driving)) {
            status = ExitStatus.FAILED;
        }
    }

    private void describe(Preview preview) {
        if (preview.from() != preview.to()) {
            say(String.join(", ", preview.topics()) + ": from " + preview.from() + " to "
                    + Figures.count(preview.to(), "partition"));
        }
        say("Of the last " + Figures.count(preview.records(), "record") + ", " + Figures.count(preview.movedKeys())
                + " of " + Figures.count(preview.keys(), "key") + " move ("
                + Figures.percent(preview.movedKeys(), preview.keys()) + "), with "
                + Figures.percent(preview.movedRecords(), preview.records()) + " of the records.");
        if (preview.groups().isEmpty()) {
            say("There is no group to wait for.");
        } else if (!json) {
            Columns table = new Columns("waits for group", "members", "lag");
            preview.groups().stream()
                    .limit(MOST_ROWS)
                    .forEach(group ->
                            table.add(group.group(), group.hasMembers() ? "yes" : "none", Figures.count(group.lag())));
            table.print(out());
            if (preview.groups().size() > MOST_ROWS) {
                say("  and " + Figures.count(preview.groups().size() - MOST_ROWS) + " more, which --json lists");
            }
        }
        preview.warnings().forEach(warning -> say("! " + warning + "."));
    }

    private void judge(TopicChange change, Progress.Verdict verdict) {
        status = verdict.flaws().isEmpty() ? 0 : ExitStatus.FAILED;
        report.put("executed", !verdict.calledOff());
        report.put("flaws", verdict.flaws().stream().map(Flaw::toString).toList());
        String outcome = verdict.calledOff()
                ? "The change is called off, and the plan is as it was. "
                : "The change is made, but moved keys may have been out of order. ";
        verdict.flaws().forEach(flaw -> Messages.say(err(), outcome + flaw));
        if (verdict.calledOff()) {
            change.sparePartitions().ifPresent(warning -> Messages.say(err(), warning));
        }
        change.deletedTopic().ifPresent(warning -> Messages.say(err(), warning));
        finish(status == 0 ? "Done: " + achieved() + ", and no key out of order." : "");
    }

    final void say(String line) {
        if (!json) {
            println(line);
        }
    }

    private void finish(String line) {
        if (json) {
            printJson(report);
        } else if (!line.isEmpty()) {
            println(line);
        }
    }
}
