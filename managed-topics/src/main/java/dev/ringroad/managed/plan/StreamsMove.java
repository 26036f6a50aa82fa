package dev.ringroad.managed.plan;

import dev.ringroad.mapping.Mapping;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * The move of Kafka Streams applications' state. It is stored with the first revision of a change, keeps that change's gate shut
 * until the applications have stopped, and outlasts it. No other change begins while it is open.
 *
 * @param driver the one command that may act on it
 * @param receiverStarts where the gate lay in each receiver, once the change is closed
 * @param switchedAt epoch milliseconds, once the change is closed
 * @param ownSettings for each changelog that is being rewritten, those of the overridden settings that were set on the topic itself
 */
public record StreamsMove(
        String id,
        String driver,
        Stage stage,
        Scope scope,
        Map<PartitionId, Long> receiverStarts,
        long switchedAt,
        SortedMap<String, Map<String, String>> ownSettings) {

    /**
     * What it concerns.
     *
     * @param from the mapping by which the state lies before it has moved
     * @param grownAlong the internal topics outside the plan that must have as many partitions as its topics
     */
    public record Scope(
            Mapping from, SortedSet<String> applications, List<Store> stores, SortedSet<String> grownAlong) {}

    /** How far it has come. It only ever goes on to a later stage. */
    public enum Stage {
        STOPPING,
        COPYING,
        ERASING,
        STARTING,
        GIVING_UP,
        /** A stage of a newer release. */
        UNKNOWN;

        public static Stage of(String code) {
            return Stream.of(values())
                    .filter(stage -> stage.toString().equals(code))
                    .findFirst()
                    .orElse(UNKNOWN);
        }

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT).replace('_', '-');
        }
    }

    /** Returns one that has done nothing yet. */
    public static StreamsMove first(String id, Scope scope) {
        return new StreamsMove(id, id, Stage.STOPPING, scope, Map.of(), 0, new TreeMap<>());
    }

    public StreamsMove drivenBy(String command) {
        return new StreamsMove(id, command, stage, scope, receiverStarts, switchedAt, ownSettings);
    }

    public StreamsMove at(Stage next) {
        if (next.compareTo(stage) <= 0) {
            throw new IllegalStateException("A move of Streams state cannot go from " + stage + " to " + next);
        }
        return new StreamsMove(id, driver, next, scope, receiverStarts, switchedAt, ownSettings);
    }

    /** Returns it with what has been found out about one of its stores. */
    public StreamsMove knowing(Store found) {
        List<Store> stores = scope.stores.stream()
                .map(store -> store.changelog().equals(found.changelog()) ? found : store)
                .toList();
        return new StreamsMove(
                id,
                driver,
                stage,
                new Scope(scope.from, scope.applications, stores, scope.grownAlong),
                receiverStarts,
                switchedAt,
                ownSettings);
    }

    public StreamsMove withOwnSettings(String changelog, Map<String, String> settings) {
        SortedMap<String, Map<String, String>> all = new TreeMap<>(ownSettings);
        all.put(changelog, settings);
        return new StreamsMove(id, driver, stage, scope, receiverStarts, switchedAt, all);
    }

    /** Returns it with what it must remember of its change. */
    public StreamsMove after(OpenChange ended) {
        return ended.calledOff()
                ? at(Stage.GIVING_UP)
                : new StreamsMove(id, driver, stage, scope, ended.gate().offsets(), ended.switchAt(), ownSettings);
    }
}
