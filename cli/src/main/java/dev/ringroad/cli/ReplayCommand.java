package dev.ringroad.cli;

import dev.ringroad.replay.Replay;
import dev.ringroad.replay.analysis.Findings;
import dev.ringroad.replay.report.JsonReport;
import dev.ringroad.replay.report.TextReport;
import dev.ringroad.replay.source.Rekeying;
import dev.ringroad.replay.source.TopicSource;
import dev.ringroad.replay.source.Window;
import dev.ringroad.router.cluster.Brokers;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "replay", description = "Measure what a resize would move.")
final class ReplayCommand extends Subcommand {
    @Mixin
    private ClusterOptions cluster = new ClusterOptions();

    @Option(names = "--topic", required = true)
    private String topic = "";

    @Option(names = "--to-partitions", required = true, split = ",")
    private List<Integer> targets = new ArrayList<>();

    @Option(names = "--json", description = "Print JSON.")
    private boolean json;

    @Override
    public Integer call() {
        targets.forEach(count -> partitionCount("--to-partitions", count));
        try (Brokers brokers = new Brokers(cluster.resolved())) {
            Findings findings = new Replay(new TopicSource(brokers, List.of(topic), Window.ALL, Rekeying.none()))
                    .resize(targets, null);
            if (json) {
                printJson(JsonReport.of(findings));
            } else {
                out().print(TextReport.of(findings));
            }
        }
        return 0;
    }
}
