package dev.ringroad.router.monitor;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;

/** What {@code /health/live} and {@code /health/ready} ask. Thread-safe. */
public final class HealthChecks {
    /** The checks, under the names that users see. */
    public enum Check {
        ROUTER,
        WATCHER,
        STREAMS,
        KAFKA,
        TOPICS,
        REGISTRY,
        HELD,
        PROGRESS;

        /** Returns the last part of the path that reports it. */
        public String route() {
            return this == ROUTER || this == WATCHER ? "live" : "ready";
        }

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    private record Probe(Check check, Supplier<Optional<String>> problem) {}

    private final List<Probe> probes = new CopyOnWriteArrayList<>();

    /** Makes a check fail for as long as the supplier gives a problem. Of several problems, the first added is shown. */
    public void add(Check check, Supplier<Optional<String>> problem) {
        probes.add(new Probe(check, problem));
    }

    /** Returns the problems of a route, by the name of their check. */
    Map<String, String> failing(String route) {
        Map<String, String> failing = new TreeMap<>();
        for (Probe probe : probes) {
            if (probe.check().route().equals(route)) {
                probe.problem()
                        .get()
                        .ifPresent(problem -> failing.putIfAbsent(probe.check().toString(), problem));
            }
        }
        return failing;
    }
}
