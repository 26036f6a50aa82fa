package dev.ringroad.cli.topics;

import dev.ringroad.cli.output.Messages;
import dev.ringroad.cli.output.Wording;
import dev.ringroad.managed.ManagedTopics;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.store.PlanExport;
import java.util.List;
import picocli.CommandLine.Command;

@Command(
        name = "export",
        description = "Print every plan and its history as JSON, as a backup.",
        footer = "  ringroad topics export --bootstrap-server localhost:9092 > plans.new && mv plans.new plans.json")
final class TopicsExportCommand extends TopicsSubcommand {
    @Override
    int run(ManagedTopics managed) {
        PlanExport export = managed.export();
        List<Warning> warnings = export.warnings();
        warnings.forEach(warning -> Messages.say(err(), Wording.of(warning)));
        ExportFile.write(export, report);
        printJson(report.addFindings(warnings).toMap());
        return 0;
    }
}
