package dev.ringroad.plan;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Works out the plan in force for each topic from the records of the plan topic. Not thread-safe.
 *
 * <p>A higher revision wins, and of two with one revision the first. That is a compare-and-set for writers, and
 * compaction cannot undo it, since every record has a key of its own and only those that are not in force are deleted.
 */
public final class Plans {
    /** The key of the record that shows that {@code topics manage} made the topic. */
    public static final String HEADER = "header";

    private final Map<String, PlanRecord> byTopic = new HashMap<>();
    private final String planTopic;
    private @Nullable PlanText header;

    /** Makes one for a reader that places no records, and so cannot mistake a mirror's topics for unmanaged ones. */
    public Plans() {
        this("");
    }

    public Plans(String planTopic) {
        this.planTopic = planTopic;
    }

    /** Takes the next record, and returns the topics for which it is now in force. */
    public List<String> accept(byte @Nullable [] key, byte @Nullable [] value, long timestamp) {
        PlanText text = value == null ? null : PlanText.parse(value);
        if (text == null || text.version() == 0) {
            return List.of();
        }
        if (key != null && HEADER.equals(new String(key, ISO_8859_1))) {
            header = text;
            return List.of();
        }
        PlanRecord plan = new PlanRecord(text, timestamp);
        List<String> nowInForce = new ArrayList<>();
        for (Map.Entry<String, Integer> revision : plan.revisions.entrySet()) {
            String topic = revision.getKey();
            PlanRecord known = byTopic.get(topic);
            if (known == null
                    || !known.log.equals(plan.log)
                    || revision.getValue() > known.revisions.getOrDefault(topic, 0)) {
                byTopic.put(topic, plan);
                nowInForce.add(topic);
                standInForCopiesOf(topic, nowInForce);
            }
        }
        return nowInForce;
    }

    /**
     * A mirror puts one prefix before the names of all topics, and leaves the names inside the plans as they are. So for each
     * start of the plan topic's name that could be such a prefix, the topic's copy gets a plan that fails its sends.
     */
    private void standInForCopiesOf(String topic, List<String> nowInForce) {
        for (int end = 2; end < planTopic.length(); end++) {
            String prefix = planTopic.substring(0, end);
            if (".-_".indexOf(planTopic.charAt(end - 1)) >= 0 && !byTopic.containsKey(prefix + topic)) {
                byTopic.put(prefix + topic, new PlanRecord(PlanText.of("-").add(PlanRecord.MIRRORED, prefix), 0));
                nowInForce.add(prefix + topic);
            }
        }
    }

    /** Prepares to read the topic from its start again, which may by now be another. The plans stay until others replace them. */
    public void restart() {
        header = null;
    }

    /** Says why a topic that has no plan here cannot be taken to have none, once all records are read. */
    public Optional<String> doubt() {
        if (header == null) {
            return Optional.of(
                    "has no header record, so it was not made by 'ringroad topics manage'. If it was deleted and made again, its plans are lost");
        }
        if (header.version() > PlanText.VERSION) {
            return Optional.of("has format version " + header.version() + ", and this Ringroad reads up to "
                    + PlanText.VERSION + "; upgrade Ringroad");
        }
        return Optional.empty();
    }

    /** Returns the id that the header gives the plan topic, or "". */
    public String log() {
        return header == null ? "" : header.word("log");
    }

    public Map<String, PlanRecord> byTopic() {
        return Collections.unmodifiableMap(byTopic);
    }
}
