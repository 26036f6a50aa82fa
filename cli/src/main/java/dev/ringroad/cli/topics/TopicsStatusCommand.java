package dev.ringroad.cli.topics;

import dev.ringroad.cli.options.TopicNames;
import dev.ringroad.cli.output.ExitStatus;
import dev.ringroad.cli.output.Wording;
import dev.ringroad.managed.ManagedTopics;
import dev.ringroad.managed.engine.TopicsStatus;
import dev.ringroad.managed.outcome.ChangeStatus;
import dev.ringroad.text.Figures;
import dev.ringroad.text.Listing;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "status",
        description = "Show each plan, any open change, and recent records that lie in the wrong partition.",
        footer = "  ringroad topics status --bootstrap-server localhost:9092 --topic orders")
final class TopicsStatusCommand extends TopicsSubcommand {
    @Option(
            names = "--topic",
            split = ",",
            paramLabel = "TOPIC",
            description = "Show only these, and check more of their records.")
    private List<String> topics = new ArrayList<>();

    @Mixin
    private SinceOption since = new SinceOption();

    @Option(names = "--check", description = "Exit with 3 if a change is open, or there is any warning.")
    private boolean check;

    @Override
    boolean isCheck() {
        return check;
    }

    @Override
    int run(ManagedTopics managed) {
        TopicsStatus status = managed.status(TopicNames.of("--topic", topics), since.time);
        List<Object> general = new ArrayList<>(managed.planTopicWarnings());
        general.addAll(status.unreadable());

        status.plans().forEach(this::print);
        if (status.plans().isEmpty()) {
            say("No topic is managed.");
        }
        if (status.plans().stream().anyMatch(plan -> plan.misplaced() == 0 && plan.records() > 0)) {
            say(
                    "Until a topic is resized, a plain producer's records lie there too. 'ringroad topics producers' finds those.");
        }
        general.forEach(warning -> say("! " + Wording.of(warning) + "."));
        report.put(
                        "plans",
                        status.plans().stream().map(TopicsStatusCommand::fields).toList())
                .putFindings("warnings", general);
        finish();
        boolean inTrouble =
                !general.isEmpty() || status.plans().stream().anyMatch(TopicsStatus.PlanStatus::isInTrouble);
        return check && inTrouble ? ExitStatus.THRESHOLD : 0;
    }

    private void print(TopicsStatus.PlanStatus plan) {
        say(String.join(", ", plan.topics()) + ": " + plan.mapping() + (plan.strict() ? "; strict" : ""));
        ChangeStatus change = plan.change();
        if (change != null) {
            say("  " + Wording.of(change));
            say("  It waits for " + (change.groups().isEmpty() ? "no group" : Listing.some(change.groups()))
                    + ". If no command is running, carry on with:");
            say("    " + ShellCommand.toFinish(spec, plan.topics(), change));
        }
        if (plan.misplaced() == 0 && plan.records() > 0) {
            say("  The last " + Figures.count(plan.records(), "record") + " lie where the plan says.");
        }
        warnings(plan).forEach(warning -> say("  ! " + warning + "."));
    }

    private static Map<String, @Nullable Object> fields(TopicsStatus.PlanStatus plan) {
        return new JsonFields()
                .put("topics", plan.topics())
                .put("partitions", plan.mapping().active)
                .put("placement", plan.mapping().toString())
                .put("strict", plan.strict())
                .put("change", plan.change())
                .put("records", plan.records())
                .put("misplaced", plan.misplaced())
                .put("warnings", warnings(plan))
                .addFindings(plan.refusals())
                .addFindings(plan.warnings())
                .addFindings(plan.flaws())
                .toMap();
    }

    private static List<String> warnings(TopicsStatus.PlanStatus plan) {
        List<String> warnings = new ArrayList<>(Wording.ofEach(plan.refusals()));
        warnings.addAll(Wording.ofEach(plan.warnings()));
        plan.flaws()
                .forEach(flaw -> warnings.add(
                        (plan.change() == null ? "In the last change: " : "In this change: ") + Wording.of(flaw)));
        return warnings;
    }
}
