package dev.ringroad.cli.topics;

import dev.ringroad.cli.options.TopicNames;
import dev.ringroad.cli.output.ExitStatus;
import dev.ringroad.cli.output.Messages;
import dev.ringroad.cli.output.Wording;
import dev.ringroad.managed.ManagedTopics;
import dev.ringroad.managed.engine.ProducerCheck;
import dev.ringroad.managed.engine.RollCallFindings;
import dev.ringroad.managed.outcome.Attendance;
import dev.ringroad.managed.outcome.Warning;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "producers",
        description =
                "Hold a roll call: list the producers that follow a topic's plan, and find records that none of them placed. It exits with 3 if there are any.",
        footer = "  ringroad topics producers --bootstrap-server localhost:9092 --topic orders")
final class ProducersCommand extends TopicsSubcommand {
    private static final Duration PAUSE = Duration.ofMillis(100);
    private static final int MOST_ROWS = 200;

    @Option(
            names = "--topic",
            required = true,
            split = ",",
            paramLabel = "TOPIC",
            description = "Topics that are managed with it are checked too.")
    private List<String> topics = new ArrayList<>();

    @Option(
            names = "--for",
            paramLabel = "SPAN",
            description =
                    "How long to check records, from 1s to 10m. Make it longer than any producer is idle (default: 10s).")
    private Duration span = Duration.ofSeconds(10);

    @Override
    int run(ManagedTopics managed) {
        RollCallFindings findings = hold(managed);
        Attendance attendance = findings.attendance();
        report.putFindings("warnings", findings.warnings());
        if (attendance == null) {
            findings.warnings().forEach(warning -> Messages.say(err(), Wording.of(warning)));
            finish();
            return ExitStatus.FAILED;
        }
        report.putAll(attendance);
        if (!json) {
            AttendanceReport.print(attendance, MOST_ROWS, out());
        }
        Wording.ofEach(findings.warnings()).forEach(warning -> say("! " + warning + "."));
        finish();
        boolean repeated = findings.warnings().stream().anyMatch(Warning.RecordsRepeated.class::isInstance);
        return attendance.unclaimed().count() > 0 || repeated ? ExitStatus.THRESHOLD : 0;
    }

    private RollCallFindings hold(ManagedTopics managed) {
        try (ProducerCheck check = managed.producers(TopicNames.of("--topic", topics), span)) {
            report.put("topics", check.topics());
            say(String.join(", ", check.topics()) + ": asking the producers, for " + span.toSeconds() + " s");
            out().flush();
            Optional<RollCallFindings> findings = check.advance();
            while (findings.isEmpty()) {
                LockSupport.parkNanos(PAUSE.toNanos());
                findings = check.advance();
            }
            return findings.get();
        }
    }
}
