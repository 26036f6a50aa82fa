package dev.ringroad.cli.topics;

import dev.ringroad.cli.options.TopicNames;
import dev.ringroad.cli.output.Messages;
import dev.ringroad.cli.output.Wording;
import dev.ringroad.managed.ManagedTopics;
import dev.ringroad.managed.engine.Restoration;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.text.Figures;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "restore",
        description =
                "Put exported plans in force, after the plan topic was lost or on a mirror. It only previews without --execute.",
        footer = {
            "  ringroad topics restore --bootstrap-server localhost:9092 --file plans.json --execute",
            "  ringroad topics restore --bootstrap-server localhost:9092 --file plans.json --prefix primary. --execute"
        })
final class TopicsRestoreCommand extends TopicsSubcommand {
    @Option(
            names = "--file",
            required = true,
            paramLabel = "FILE",
            description = "The output of topics export. - is standard input.")
    private Path file = Path.of("-");

    @Option(
            names = "--prefix",
            paramLabel = "PREFIX",
            description = "What a mirror has put before the topics' names, with its separator.")
    private String prefix = "";

    @Option(names = "--execute", description = "Store the plans.")
    private boolean execute;

    @Override
    int run(ManagedTopics managed) {
        TopicNames.one("--prefix", prefix + "topic");
        Restoration restoration = managed.restore(ExportFile.read(file), prefix);
        boolean changed = !restoration.plans().isEmpty();
        if (changed && execute) {
            managed.store(restoration);
        }
        report.put("changed", changed)
                .put("executed", changed && execute)
                .put("records", restoration.recordsChecked())
                .put(
                        "plans",
                        restoration.plans().stream()
                                .map(TopicsRestoreCommand::fields)
                                .toList())
                .putFindings("warnings", restoration.warnings());
        restoration
                .plans()
                .forEach(plan -> say(
                        String.join(", ", plan.topics()) + ": " + plan.mapping() + (plan.strict() ? "; strict" : "")));
        restoration.warnings().forEach(warning -> Messages.say(err(), Wording.of(warning)));
        if (changed) {
            finish(
                    "Checked against the last " + Figures.count(restoration.recordsChecked(), "record")
                            + ", which lie where those plans say.",
                    execute ? "The plans are stored." : "This is a preview. Add --execute to store the plans.");
        } else {
            finish("No change: every topic that is here has its plan.");
        }
        return 0;
    }

    private static Map<String, Object> fields(TopicPlan plan) {
        return new TreeMap<>(Map.of(
                "topics",
                plan.topics(),
                "partitions",
                plan.mapping().active,
                "placement",
                plan.mapping().toString(),
                "strict",
                plan.strict()));
    }
}
