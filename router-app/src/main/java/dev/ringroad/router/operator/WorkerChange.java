package dev.ringroad.router.operator;

import dev.ringroad.ring.Ring;
import dev.ringroad.router.handoff.RingEvent;
import dev.ringroad.router.handoff.RingState;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What applying a list of workers would do.
 *
 * @param change null if it would do nothing
 * @param obstacles why it cannot be executed yet
 */
public record WorkerChange(RingState state, RingEvent.@Nullable NewEpoch change, List<String> obstacles) {
    /** A fraction of the keys that goes from one worker to another. */
    public record MovedShare(String from, String to, double share) {}

    /** One worker's share of the keys. */
    public record Share(String name, double before, double after) {}

    public Ring after() {
        return change == null ? state.assignment().ring() : change.assignment().ring();
    }

    public List<Share> shares() {
        Map<String, Double> before = state.assignment().ring().shares();
        Map<String, Double> after = after().shares();
        return Stream.concat(before.keySet().stream(), after.keySet().stream())
                .distinct()
                .map(name -> new Share(name, before.getOrDefault(name, 0.0), after.getOrDefault(name, 0.0)))
                .toList();
    }

    public List<MovedShare> flows() {
        Map<List<String>, Double> shares = new LinkedHashMap<>();
        state.assignment()
                .ring()
                .diff(after())
                .forEach(move -> shares.merge(List.of(move.from(), move.to()), move.share(), Double::sum));
        return shares.entrySet().stream()
                .map(flow -> new MovedShare(flow.getKey().get(0), flow.getKey().get(1), flow.getValue()))
                .sorted(Comparator.comparing(MovedShare::from).thenComparing(MovedShare::to))
                .toList();
    }

    public List<String> evacuate() {
        return change == null ? List.of() : change.evacuate().stream().sorted().toList();
    }
}
