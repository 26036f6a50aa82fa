package dev.ringroad.replay.report;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializationFeature;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.ringroad.replay.analysis.Findings;
import dev.ringroad.replay.analysis.ScenarioResult;
import dev.ringroad.text.Printable;
import dev.ringroad.traffic.count.TrafficCounts;
import java.util.List;

/** The report as one JSON object. The first target's fields stand at the top level, and all targets under "targets". */
public final class JsonReport {
    private static final ObjectMapper JSON =
            new ObjectMapper().enable(SerializationFeature.WRITE_ENUMS_USING_TO_STRING);

    private JsonReport() {}

    public static ObjectNode of(Findings findings) {
        TrafficCounts traffic = findings.traffic();
        ObjectNode report = JSON.createObjectNode()
                .put("records", traffic.records())
                .put("bytes", traffic.bytes())
                .put("keys", findings.keys())
                .put("nullKeys", traffic.nullKeys())
                .put("emptyKeys", traffic.emptyKeys())
                .put("splitKeys", findings.splitKeys())
                .put("exact", findings.exact())
                .put("sampledOneIn", traffic.keys().oneIn())
                .put("keysError", findings.error(findings.keys()))
                .put("from", findings.from())
                .put("writtenBy", findings.diagnosis().writtenBy());
        report.put("managed", findings.plan() != null);
        report.set("writtenAt", JSON.valueToTree(findings.diagnosis().counts()));
        report.set("writerShares", JSON.valueToTree(findings.diagnosis().shares()));
        report.set("load", JSON.valueToTree(findings.targets().get(0).today().load()));
        List<ObjectNode> targets = findings.targets().stream()
                .map(target -> target(findings, target))
                .toList();
        report.setAll(targets.get(0));
        report.set("balance", JSON.valueToTree(findings.balanced()));
        ArrayNode hotKeys = report.putArray("hotKeys");
        traffic.hotKeys()
                .forEach(hot -> hotKeys.addObject()
                        .put("key", Printable.key(hot.key()))
                        .put("binary", Printable.text(hot.key()).isEmpty())
                        .put("records", hot.records()));
        report.set("warnings", JSON.valueToTree(ReportWording.warnings(findings)));
        report.putArray("targets").addAll(targets);
        return report;
    }

    private static ObjectNode target(Findings findings, ScenarioResult target) {
        Advice advice = Advice.of(findings, target);
        ObjectNode node = JSON.createObjectNode()
                .put("to", target.scenario().to())
                .put("leastMovedKeys", findings.leastMoved(target))
                .put("strategy", target.chosen());
        if (target.ofWorkers()) {
            node.set("workers", JSON.valueToTree(target.scenario().names()));
        }
        node.set("strategies", JSON.valueToTree(target.outcomes()));
        node.set("settings", JSON.valueToTree(advice.settings()));
        node.set("steps", JSON.valueToTree(advice.steps()));
        return node;
    }
}
