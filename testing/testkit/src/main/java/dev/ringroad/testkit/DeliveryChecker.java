package dev.ringroad.testkit;

import static java.util.stream.Collectors.toMap;

import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Checks a history of sends and deliveries against the router's promises. Records are numbered by key. Thread-safe. */
public final class DeliveryChecker {
    /**
     * What went wrong, counted in records.
     *
     * @param outOfOrder processed after a later record of the same key
     * @param overlaps given to a worker while another had not finished with the key
     */
    public record Verdict(long lost, long doubled, long outOfOrder, long overlaps) {
        public static final Verdict CLEAN = new Verdict(0, 0, 0, 0);

        @Override
        public String toString() {
            return lost + " lost, " + doubled + " doubled, " + outOfOrder + " out of order"
                    + (overlaps > 0 ? ", " + overlaps + " with two workers at once" : "");
        }
    }

    private static final class History {
        final BitSet processed = new BitSet();
        final Set<String> workers = new TreeSet<>();
        int sent;

        @Nullable
        String busyWith;
    }

    private record Delivery(History key, int number) {}

    private final Map<String, History> keys = new HashMap<>();
    private final Map<String, List<Delivery>> unfinished = new HashMap<>();
    private long sent;
    private long processed;
    private long doubled;
    private long outOfOrder;
    private long overlaps;
    private long dueAgainAfterDeaths;

    /** Notes that a key's next record is being sent, and returns its number. */
    public synchronized int send(String key) {
        sent++;
        return history(key).sent++;
    }

    /** Notes that a worker processed a record. It has the key until it {@link #finishes}. */
    public synchronized void processes(String worker, String key, int number) {
        History history = history(key);
        if (history.busyWith != null && !history.busyWith.equals(worker)) {
            overlaps++;
        }
        history.busyWith = worker;
        history.workers.add(worker);
        if (history.processed.get(number) || number >= history.sent) {
            doubled++;
            return;
        }
        if (number < history.processed.length()) {
            outOfOrder++;
        }
        history.processed.set(number);
        processed++;
        unfinished.computeIfAbsent(worker, unused -> new ArrayList<>()).add(new Delivery(history, number));
    }

    /** Notes that a worker is about to commit all that it has processed. */
    public synchronized void finishes(String worker) {
        takeUnfinished(worker);
    }

    /** Notes that a worker died. What it had processed but not committed must come again, and nothing else may. */
    public synchronized void dies(String worker) {
        for (Delivery delivery : takeUnfinished(worker)) {
            delivery.key().processed.clear(delivery.number());
            processed--;
            dueAgainAfterDeaths++;
        }
    }

    public synchronized Verdict verdict() {
        return new Verdict(sent - processed, doubled, outOfOrder, overlaps);
    }

    /** Waits until every record that was sent has been processed, or two minutes pass without one, and judges. */
    public Verdict awaitVerdict() {
        long last = -1;
        long deadline = 0;
        while (verdict().lost() > 0 && (processed() != last || System.nanoTime() - deadline < 0)) {
            if (processed() != last) {
                last = processed();
                deadline = System.nanoTime() + Kafka.PATIENCE.toNanos();
            }
            LockSupport.parkNanos(Duration.ofMillis(10).toNanos());
        }
        return verdict();
    }

    public synchronized long sent() {
        return sent;
    }

    public synchronized long processed() {
        return processed;
    }

    /** Returns how many records were due again because their worker died. */
    public synchronized long dueAgainAfterDeaths() {
        return dueAgainAfterDeaths;
    }

    /** Returns the workers that have had each key. */
    public synchronized Map<String, Set<String>> workersByKey() {
        return keys.entrySet().stream().collect(toMap(Map.Entry::getKey, key -> Set.copyOf(key.getValue().workers)));
    }

    private List<Delivery> takeUnfinished(String worker) {
        List<Delivery> deliveries = Objects.requireNonNullElse(unfinished.remove(worker), List.of());
        deliveries.stream()
                .map(Delivery::key)
                .filter(key -> worker.equals(key.busyWith))
                .forEach(key -> key.busyWith = null);
        return deliveries;
    }

    private History history(String key) {
        return keys.computeIfAbsent(key, unused -> new History());
    }
}
