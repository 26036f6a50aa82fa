package dev.ringroad.cli.topics;

import dev.ringroad.cli.options.ClusterOptions;
import dev.ringroad.cli.options.PlanOptions;
import dev.ringroad.cli.options.Subcommand;
import dev.ringroad.cli.output.ExitStatus;
import dev.ringroad.cli.output.Messages;
import dev.ringroad.cli.output.Wording;
import dev.ringroad.cluster.Cluster;
import dev.ringroad.managed.ManagedTopics;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.settings.Problems;
import dev.ringroad.settings.SettingsFile;
import dev.ringroad.text.Failure;
import dev.ringroad.text.Printable;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What the {@code topics} commands share: the connection, and the plans. */
abstract class TopicsSubcommand extends Subcommand {
    @Mixin
    private ClusterOptions connection = new ClusterOptions();

    @Mixin
    private PlanOptions plans = new PlanOptions();

    @Option(names = "--json", description = "Print JSON.")
    boolean json;

    /** What the command prints with {@code --json}. */
    final JsonFields report = new JsonFields();

    private boolean printed;

    abstract int run(ManagedTopics managed);

    /** Returns whether a refusal is the answer that was asked for, and not a failure. */
    boolean isCheck() {
        return false;
    }

    @Override
    public final Integer call() {
        try {
            return connectAndRun();
        } catch (RuntimeException e) {
            if (json && !printed) {
                printJson(report.put("error", Failure.reason(e)).toMap());
            }
            throw e;
        }
    }

    private int connectAndRun() {
        Problems problems = new Problems();
        Map<String, String> settings = SettingsFile.resolve(connection.given(), problems);
        problems.throwIfAny();
        if (!settings.containsKey("bootstrap.servers")) {
            throw usage("Say where Kafka is, with --bootstrap-server");
        }
        try (Cluster cluster = new Cluster(settings);
                ManagedTopics managed = plans.open(cluster, settings)) {
            return run(managed);
        } catch (RefusedException e) {
            return refuse(e.refusals());
        }
    }

    private int refuse(List<Refusal> refusals) {
        if (json) {
            printJson(report.put("executed", false)
                    .putFindings("obstacles", refusals)
                    .toMap());
        }
        List<String> sentences = Wording.ofEach(refusals);
        Messages.say(
                err(),
                (sentences.size() == 1 ? "" : sentences.size() + " problems:\n  ")
                        + String.join("\n  ", sentences)
                        + howToFinish(refusals.get(0)));
        if (refusals.get(0) instanceof Refusal.OfArguments) {
            return ExitStatus.BAD_USAGE;
        }
        return isCheck() ? ExitStatus.THRESHOLD : ExitStatus.FAILED;
    }

    private String howToFinish(Refusal refusal) {
        String finishes = ". This finishes it: ";
        if (refusal instanceof Refusal.AnotherChangeOpen open) {
            return finishes + ShellCommand.toFinish(spec, open.topics(), open.change());
        }
        return refusal instanceof Refusal.TooLateToCancel late
                ? finishes + ShellCommand.toFinish(spec, late.topics(), late.change())
                : "";
    }

    /** Ends the output: with the report under {@code --json}, and else with some last lines. */
    final void finish(String... lines) {
        if (json) {
            printed = true;
            printJson(report.toMap());
        }
        Stream.of(lines).forEach(this::say);
    }

    /** Prints a line that may hold users' text, unless the output is JSON. */
    final void say(String line) {
        if (json) {
            return;
        }
        out().println(Printable.escape(line));
    }
}
