package dev.ringroad.replay.report;

import static dev.ringroad.text.Figures.count;
import static dev.ringroad.text.Figures.percent;
import static java.util.stream.Collectors.joining;

import dev.ringroad.balance.Limits;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.replay.analysis.BalanceEstimate;
import dev.ringroad.replay.analysis.Findings;
import dev.ringroad.replay.analysis.ScenarioResult;
import dev.ringroad.text.Figures;
import dev.ringroad.text.Printable;
import dev.ringroad.traffic.count.TrafficCounts;
import dev.ringroad.traffic.diagnosis.Diagnosis;
import dev.ringroad.traffic.diagnosis.Scheme;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/** The sentences that all reports share. They may hold users' text, which each report escapes in its own way. */
final class ReportWording {
    private ReportWording() {}

    static String totals(Findings findings) {
        TrafficCounts traffic = findings.traffic();
        return count(traffic.records(), "record") + ", " + (findings.exact() ? "" : "about ")
                + count(findings.keys(), "key") + ", " + Figures.bytes(traffic.bytes())
                + (traffic.nullKeys() > 0 ? "; " + count(traffic.nullKeys()) + " with no key" : "")
                + (traffic.emptyKeys() > 0 ? "; " + count(traffic.emptyKeys()) + " with an empty key" : "");
    }

    static String writer(Findings findings) {
        Mapping plan = findings.plan();
        if (plan == null) {
            return diagnosis(findings);
        }
        String figures = Scheme.of(plan).isPresent()
                ? "The figures start from that plan."
                : "Replay cannot model that plan, so take the figures from a preview of the resize.";
        return "Managed, with " + plan + ". " + figures
                + (findings.diagnosis().observed() && plan.overrides.isEmpty() && plan.active == plan.ring
                        ? " The records' writer: " + findings.diagnosis().writtenBy() + "."
                        : "");
    }

    private static String diagnosis(Findings findings) {
        Diagnosis diagnosis = findings.diagnosis();
        Scheme scheme = diagnosis.likeliest();
        if (findings.targets().get(0).ofWorkers()) {
            return "Routed by a " + scheme.kind().layout() + " ring of " + count(findings.from(), "worker") + ".";
        }
        if (!diagnosis.observed()) {
            return "Taken as written by " + diagnosis.writtenBy() + ", Kafka's default.";
        }
        if (diagnosis.writtenBy().equals(Diagnosis.UNKNOWN)) {
            return "Writer unknown: too few keys or partitions to tell. The figures assume " + scheme.writer() + ".";
        }
        if (diagnosis.writtenBy().equals(Diagnosis.ROUND_ROBIN)) {
            return "Written round-robin: a key's records lie all over the topic, so its producers ignore keys.";
        }
        if (!diagnosis.named()) {
            return "Writer mixed: no one partitioner explains 99% of the keys. With chance hits, each explains: "
                    + diagnosis.shares().entrySet().stream()
                            .limit(4)
                            .map(share -> share.getKey() + " " + percent(share.getValue()))
                            .collect(joining(", "))
                    + ".";
        }
        return "Written by " + diagnosis.writtenBy()
                + (scheme.kind() == Scheme.Kind.ADOPTED
                        ? " (from " + scheme.hash() + " at " + scheme.adoptedAt() + ")"
                        : "")
                + ", which explains " + percent(diagnosis.shares().getOrDefault(diagnosis.writtenBy(), 0.0))
                + " of the keys."
                + (diagnosis.counts().equals(List.of(findings.from()))
                        ? ""
                        : " The topic was grown: its keys were placed at "
                                + diagnosis.counts().stream()
                                        .map(String::valueOf)
                                        .collect(joining(" and ")) + " partitions.");
    }

    static String heading(Findings findings, ScenarioResult target) {
        int to = target.scenario().to();
        return to == findings.from() && !target.ofWorkers()
                ? "At " + count(to, "partition") + ", as today"
                : "From " + findings.from() + " to " + count(to, target.unit());
    }

    static String balance(Findings findings, BalanceEstimate balanced) {
        ScenarioResult target = findings.targets().get(0);
        String fullest = "By " + balanced.by() + ", the fullest " + target.unit() + " has "
                + Figures.ratio(balanced.peakBefore()) + " times its share";
        String limit = balanced.leastPeak() > 1 + Limits.USUAL.tolerance()
                ? " No placement can do better than " + Figures.ratio(balanced.leastPeak())
                        + ", which the hottest key makes alone."
                : "";
        if (balanced.movedShare() == 0) {
            return fullest + ", and a balance would move nothing." + limit;
        }
        String command = "ringroad " + (target.ofWorkers() ? "workers" : "topics") + " balance does that in "
                + count(balanced.rounds(), "run")
                + (target.ofWorkers() || findings.plan() != null ? "." : ", once the topic is managed.");
        return fullest + ". Moving " + percent(balanced.movedShare()) + " of the traffic would bring that to "
                + Figures.ratio(balanced.peakAfter()) + ": " + command + limit;
    }

    static List<String> warnings(Findings findings) {
        List<String> warnings = new ArrayList<>(findings.source().notes());
        if (!findings.exact()) {
            long moved = findings.targets().get(0).outcome().movedKeys();
            warnings.add(String.format(
                    Locale.ROOT,
                    "Estimates: memory held 1 key in %d. At 95%% confidence the count of keys is within %.2f%%, and that of moved keys within %.2f%%. A larger heap (JAVA_OPTS=-Xmx3g) counts more keys exactly.",
                    findings.traffic().keys().oneIn(),
                    100 * findings.error(findings.keys()),
                    100 * findings.error(moved)));
        }
        if (findings.traffic().records() == 0) {
            warnings.add("There were no records to read.");
        } else if (findings.keys() == 0) {
            warnings.add("No record has a key. If you expected some, check where the key was read from.");
        }
        if (findings.splitKeys() > 0) {
            warnings.add(count(findings.splitKeys(), "key")
                    + " found in more than one partition. Each counts as lying with its newest record.");
        }
        ScenarioResult widest = Collections.max(
                findings.targets(),
                Comparator.comparingInt(target -> target.scenario().to()));
        long fairShare = findings.traffic().records() / widest.scenario().to();
        findings.traffic().hotKeys().stream()
                .filter(hot -> !findings.source().damaged() && hot.records() > Math.max(1, fairShare))
                .limit(3)
                .forEach(hot -> warnings.add("Hot key " + key(hot.key()) + " has "
                        + percent(hot.records(), findings.traffic().records()) + " of all records, more than a "
                        + widest.unit() + "'s fair share at "
                        + widest.scenario().to()
                        + ". No ring can mend that: split the key."));
        return warnings;
    }

    static String key(byte[] key) {
        return key.length == 0 ? "(empty)" : Printable.shorten(Printable.escape(Printable.key(key)), 48);
    }
}
