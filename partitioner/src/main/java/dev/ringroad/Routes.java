package dev.ringroad;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.kafka.common.Cluster;
import org.jspecify.annotations.Nullable;

/**
 * The routes worked out from one metadata snapshot. A {@link Cluster} is immutable and the producer replaces it on
 * each update, so comparing references is enough to know that they still hold.
 */
@SuppressWarnings("ReferenceEquality")
final class Routes {
    private final Cluster cluster;
    private final Route first;
    private final Map<String, Route> others = new ConcurrentHashMap<>();

    Routes(Cluster cluster, Route first) {
        this.cluster = cluster;
        this.first = first;
        others.put(first.topic, first);
    }

    @Nullable
    Route find(String topic, Cluster current) {
        if (current != cluster) {
            return null;
        }
        return (Object) topic == first.topic ? first : others.get(topic);
    }

    /** Keeps a route and returns true, unless it came from other metadata. */
    boolean add(Route route, Cluster source) {
        if (source == cluster) {
            others.put(route.topic, route);
        }
        return source == cluster;
    }
}
