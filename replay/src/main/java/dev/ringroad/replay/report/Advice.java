package dev.ringroad.replay.report;

import dev.ringroad.replay.analysis.Findings;
import dev.ringroad.replay.analysis.ScenarioResult;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.text.Figures;
import dev.ringroad.traffic.diagnosis.Diagnosis;
import dev.ringroad.traffic.diagnosis.Scheme;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What to do about one target.
 *
 * @param settings the producer settings to paste, if any are needed
 */
record Advice(Map<String, String> settings, List<String> steps) {
    static Advice of(Findings findings, ScenarioResult target) {
        Optional<Scheme> scheme = target.scheme();
        if (scheme.isEmpty()) {
            return new Advice(
                    Map.of(),
                    List.of(
                            "Create any new worker's topic, and start that worker.",
                            "Run ringroad workers apply with the same --config and --workers, and with --execute --wait.",
                            "Stop any removed worker once that has finished."));
        }
        if (findings.plan() != null) {
            return new Advice(
                    Map.of(),
                    List.of(
                            "Run ringroad topics resize --bootstrap-server HOST:PORT --topic "
                                    + findings.source().topic() + " --to-partitions "
                                    + target.scenario().to()
                                    + ", and then again with --execute. Do not add the partitions by hand, which would move nothing."));
        }
        int from = findings.from();
        // In one partition every partitioner agrees.
        if (!findings.diagnosis().named() && from > 1) {
            return new Advice(Map.of(), withoutAWriter(findings, target));
        }
        int to = target.scenario().to();
        String topic = findings.source().topic();
        Map<String, String> settings = scheme.get().producerSettings(topic);
        if (to < from && !settings.isEmpty()) {
            settings.put(
                    "ringroad." + (topic == null ? "" : "topic." + topic + ".") + "active.partitions",
                    Integer.toString(to));
        }

        List<String> steps = new ArrayList<>();
        doubt(findings).ifPresent(steps::add);
        steps.add(rollout(findings, target, scheme.get()));
        if (scheme.get().kind() == Scheme.Kind.ADOPTED) {
            steps.add(otherTopics(topic));
        }
        if (to > from) {
            // Without the writer, a check would pass when all producers are wrong in the same way.
            String writer = scheme.get().adoptedAt() == from
                    ? scheme.get().hash().toString()
                    : scheme.get().writer();
            steps.add("Once all producers have restarted, replay with --since the last restart and --to-partitions "
                    + from + ". It must " + (from == 1 ? "" : "name " + writer + " as the writer, and ")
                    + "show 0 keys moved.");
            steps.add(
                    "Grow the topic: kafka-topics.sh --bootstrap-server HOST:PORT --alter --topic "
                            + (topic == null ? "TOPIC" : topic) + " --partitions " + to
                            + ". A moved key's new records can overtake its old ones, so first let consumers catch up if order matters.");
        } else if (to < from) {
            steps.add("Kafka cannot remove partitions. "
                    + (settings.isEmpty()
                            ? "Under modulo, that takes a new topic."
                            : "Those from " + to + " up stay, get no more records, and empty as retention runs."));
        }
        if (to > from && !settings.isEmpty()) {
            steps.add(
                    "To keep order without that, use ringroad topics manage and ManagedPartitioner instead (docs/guides/resize.md).");
        }
        return new Advice(settings, steps);
    }

    private static List<String> withoutAWriter(Findings findings, ScenarioResult target) {
        String name = findings.diagnosis().writtenBy();
        String moved = "switching to " + target.chosen() + " at "
                + Figures.count(target.scenario().to(), "partition") + " would move "
                + Figures.count(target.outcome().movedKeys()) + " of " + Figures.count(findings.keys(), "key") + " ("
                + Figures.percent(target.outcome().movedKeys(), findings.keys()) + ").";
        if (name.equals(Diagnosis.ROUND_ROBIN)) {
            return List.of(
                    "No settings keep these keys in place, since they have none. From where its newest record lies, "
                            + moved,
                    "If keys should keep a partition, use the ring with no adoption, and first look at the load above.");
        }
        return List.of(
                "Do not switch yet: with no known writer, no settings are sure to keep keys in place. Of those read, "
                        + moved,
                name.equals(Diagnosis.UNKNOWN)
                        ? "Replay more records. A few dozen different keys are enough."
                        : "Find out which partitioner each producer uses, and bring them to one. If that has been done, replay with --since the change.");
    }

    /** Returns what to find out first, if the records do not show how producers place keys today. */
    private static Optional<String> doubt(Findings findings) {
        Diagnosis diagnosis = findings.diagnosis();
        if (findings.from() == 1) {
            return Optional.empty();
        }
        if (!diagnosis.observed()) {
            return Optional.of(
                    "Replay the topic itself first. These records do not say where they lie, so these steps assume "
                            + diagnosis.likeliest().writer()
                            + ". Under any other writer the settings below move most keys.");
        }
        if (!diagnosis.counts().contains(findings.from())) {
            return Optional.of("No key was placed at today's " + findings.from()
                    + " partitions. If the producers already have ringroad.* settings, such as"
                    + " active.partitions, keep their adopt.partitions as it is: the one below would move most keys.");
        }
        return Optional.empty();
    }

    /** The partitioner places all that its producer writes, and frameworks write topics of their own. */
    private static String otherTopics(@Nullable String topic) {
        return (topic == null
                        ? "The settings place every topic that the producer writes, so give those of another count their own."
                        : "Adopt the producers' other topics too, or their keys move.")
                + " Kafka Streams and Connect write topics of their own, and go wrong with these lines alone: take theirs from docs/reference/partitioner.md.";
    }

    private static String rollout(Findings findings, ScenarioResult target, Scheme scheme) {
        Scheme writer = findings.diagnosis().likeliest();
        if (scheme.kind() == Scheme.Kind.MODULO) {
            return scheme.equals(writer)
                    ? "Keep the producers on their " + scheme.hash() + " partitioner."
                    : "Take the ring's settings out of every producer, so that it uses " + scheme.hash()
                            + ". That itself moves keys.";
        }
        if (target.scenario().to() < findings.from()) {
            return "Give every producer the partitioner jar and the settings below. Keys move as each one restarts.";
        }
        if (scheme.equals(writer)) {
            return "The topic is on this ring already. Check that every producer has the settings below.";
        }
        boolean adopts = scheme.kind() == Scheme.Kind.ADOPTED && writer.kind() == Scheme.Kind.MODULO;
        return "Give every producer the partitioner jar and the settings below. "
                + (adopts
                        ? "From " + scheme.hash() + " at " + findings.from()
                                + " partitions that moves no key, so restart them at any pace."
                        : "That itself moves keys, as each one restarts.")
                + (adopts && scheme.hash() != ModuloHash.MURMUR2
                        ? " The jar is for the JVM; other producers need a port of the mapping (docs/internals/mapping.md)."
                        : "");
    }
}
