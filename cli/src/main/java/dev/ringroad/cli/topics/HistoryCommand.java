package dev.ringroad.cli.topics;

import dev.ringroad.cli.options.TopicNames;
import dev.ringroad.cli.output.Wording;
import dev.ringroad.managed.ManagedTopics;
import dev.ringroad.managed.engine.TopicHistory;
import dev.ringroad.managed.plan.HistoryRecord;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.text.Figures;
import dev.ringroad.text.Listing;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "history",
        description = "List a topic's finished changes, with the offsets at which their keys moved.",
        footer = "  ringroad topics history --bootstrap-server localhost:9092 --topic orders")
final class HistoryCommand extends TopicsSubcommand {
    @Option(names = "--topic", required = true, paramLabel = "TOPIC", description = "A managed topic.")
    private String topic = "";

    @Override
    int run(ManagedTopics managed) {
        topic = TopicNames.of("--topic", List.of(topic)).iterator().next();
        TopicHistory history = managed.history(topic);
        say(topic + ": " + Figures.count(history.changes().size(), "recorded change"));
        history.changes().forEach(this::print);
        history.warnings().forEach(warning -> say("! " + Wording.of(warning) + "."));
        report.put("topic", topic)
                .put("changes", history.changes().stream().map(this::fields).toList())
                .putFindings("warnings", history.warnings());
        finish();
        return 0;
    }

    private void print(HistoryRecord change) {
        int from = change.before().active;
        int to = change.after().active;
        say("");
        say(Instant.ofEpochMilli(change.switchedAt()) + "  " + (from == to ? "a balance of " : "from " + from + " to ")
                + Figures.count(to, "partition"));
        say("  Moved keys lie in their old partitions before: " + list(change.cut()));
        say("  They lie in their new partitions from: " + list(change.starts()));
        change.flaws().forEach(flaw -> say("  ! " + Wording.of(flaw) + "."));
    }

    private Map<String, @Nullable Object> fields(HistoryRecord change) {
        return new JsonFields()
                .put("id", change.change())
                .put("switchedAt", Instant.ofEpochMilli(change.switchedAt()).toString())
                .put("from", change.before().active)
                .put("to", change.after().active)
                .put("placementBefore", change.before().toString())
                .put("placementAfter", change.after().toString())
                .put("cut", ofThisTopic(change.cut()))
                .put("starts", ofThisTopic(change.starts()))
                .putFindings("flaws", change.flaws())
                .toMap();
    }

    private record PartitionOffset(int partition, long offset) {}

    private List<PartitionOffset> ofThisTopic(Map<PartitionId, Long> offsets) {
        return new TreeMap<>(offsets)
                .entrySet().stream()
                        .filter(offset -> offset.getKey().topic().equals(topic))
                        .map(offset -> new PartitionOffset(offset.getKey().index(), offset.getValue()))
                        .toList();
    }

    private String list(Map<PartitionId, Long> offsets) {
        return Listing.some(ofThisTopic(offsets).stream()
                .map(position -> topic + "-" + position.partition() + " at " + position.offset())
                .toList());
    }
}
