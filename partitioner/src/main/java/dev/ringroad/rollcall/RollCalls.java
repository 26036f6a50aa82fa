package dev.ringroad.rollcall;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.ringroad.plan.Moment;
import dev.ringroad.plan.PlanText;
import dev.ringroad.plan.Schedule;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The roll calls that are open in a plan topic. Thread-safe, and asking takes no lock. */
public final class RollCalls {
    public static final String KEY_PREFIX = "roll-call-";
    public static final String FIRST_LINE = "ringroad-roll-call";
    public static final int LONGEST_MS = 3_600_000;
    private static final int MOST_OPEN = 16;
    /** A command that dies leaves no tombstone. Producers that start later go by its timestamp, with this much doubt in their clocks. */
    private static final long CLOCK_ERROR_MS = 600_000;

    static final class RollCall {
        final String id;
        final int round;
        final List<String> topics;
        final Moment readAt;
        final int lastsMs;

        RollCall(String id, PlanText text, Moment readAt) {
            this.id = id;
            this.round = PlanText.number(text.word("round"));
            this.topics = text.words("topics");
            this.readAt = readAt;
            this.lastsMs = Math.min(LONGEST_MS, PlanText.number(text.word("lasts")));
        }
    }

    private final Schedule.Clocks clocks;
    private final Map<String, RollCall> open = new LinkedHashMap<>();
    private volatile Map<String, List<RollCall>> byTopic = Map.of();

    public RollCalls(Schedule.Clocks clocks) {
        this.clocks = clocks;
    }

    /** Takes any record of the plan topic. */
    public synchronized void accept(byte @Nullable [] key, byte @Nullable [] value, long timestamp) {
        String id = key == null ? "" : new String(key, ISO_8859_1);
        if (!id.startsWith(KEY_PREFIX)) {
            return;
        }
        if (value == null) {
            open.remove(id);
        } else {
            add(id, PlanText.parse(value), timestamp);
        }
        index();
    }

    /** Ends those whose command has not been heard of for as long as it said. */
    public synchronized void expire() {
        if (open.values().removeIf(call -> call.readAt.age(clocks) > call.lastsMs)) {
            index();
        }
    }

    List<RollCall> of(String topic) {
        return byTopic.getOrDefault(topic, List.of());
    }

    private void add(String id, PlanText text, long timestamp) {
        if (text.version(FIRST_LINE) != 1
                || !PlanText.isNumber(text.word("round"))
                || !PlanText.isNumber(text.word("lasts"))) {
            return;
        }
        RollCall call = new RollCall(id, text, Moment.now(clocks));
        if (call.readAt.wall - timestamp <= call.lastsMs + CLOCK_ERROR_MS
                && (open.containsKey(id) || open.size() < MOST_OPEN)) {
            open.put(id, call);
        }
    }

    private void index() {
        Map<String, List<RollCall>> index = new HashMap<>();
        for (RollCall call : open.values()) {
            for (String topic : call.topics) {
                index.computeIfAbsent(topic, unused -> new ArrayList<>()).add(call);
            }
        }
        byTopic = index;
    }
}
