package dev.ringroad.system.streams;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpServer;
import dev.ringroad.ManagedStreamPartitioner;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.TreeMap;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.common.utils.Utils;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StoreQueryParameters;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.TopologyDescription;
import org.apache.kafka.streams.kstream.Windowed;
import org.apache.kafka.streams.processor.StateStore;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.QueryableStoreType;
import org.apache.kafka.streams.state.ReadOnlyKeyValueStore;
import org.apache.kafka.streams.state.ReadOnlySessionStore;
import org.apache.kafka.streams.state.ReadOnlyWindowStore;
import org.apache.kafka.streams.state.VersionedKeyValueStore;
import org.apache.kafka.streams.state.internals.StateStoreProvider;
import org.apache.kafka.streams.state.internals.TimestampedKeyAndJoinSide;

/** An instance of a Streams application. As a process, it answers any HTTP request with what its active tasks' stores hold. */
final class Instance implements AutoCloseable {
    /** Before an entry that lies in another task than a query would ask. */
    static final String MISPLACED = "misplaced ";

    static final String JOIN_STORE = "KSTREAM-(JOIN|OUTER)(THIS|OTHER).*";

    private static final Duration LONGEST_LIFE = Duration.ofMinutes(20);

    /** Gives a store as it is, of whatever kind. */
    private static final QueryableStoreType<List<?>> ANY_STORE = new QueryableStoreType<>() {
        @Override
        public boolean accepts(StateStore store) {
            return true;
        }

        @Override
        public List<?> create(StateStoreProvider provider, String name) {
            return provider.stores(name, this);
        }
    };

    private final KafkaStreams streams;
    private final ManagedStreamPartitioner<String, Object> byPlan;
    /** The subtopology of each store. */
    private final Map<String, Integer> stores = new TreeMap<>();

    private final List<String> keys;
    private final boolean findsHomes;
    private final boolean leavesGroup;

    Instance(Properties settings) {
        Topology topology =
                Topologies.valueOf(settings.getProperty("test.topology")).build(settings);
        topology.describe()
                .subtopologies()
                .forEach(part -> part.nodes().stream()
                        .flatMap(node -> node instanceof TopologyDescription.Processor processor
                                ? processor.stores().stream()
                                : Stream.empty())
                        .forEach(store -> stores.put(store, part.id())));
        keys = List.of(settings.getProperty("test.keys").split(","));
        findsHomes = !settings.getProperty("test.topology").equals(Topologies.WINDOWED_KEYS.name());
        leavesGroup = !settings.containsKey("test.stays.in.group");
        byPlan = new ManagedStreamPartitioner<>(Utils.propsToMap(settings), new StringSerializer());
        streams = new KafkaStreams(topology, settings);
        streams.start();
    }

    public static void main(String[] args) throws Exception {
        Properties settings = Utils.loadProps("settings.properties");
        Instance instance = new Instance(settings);

        Runtime.getRuntime().addShutdownHook(new Thread(instance::close));
        int port = Utils.getPort(settings.getProperty("application.server"));
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), port), 0);
        server.createContext("/", exchange -> {
            try (exchange) {
                byte[] body = String.join("\n", instance.entries()).getBytes(UTF_8);
                exchange.sendResponseHeaders(200, 0);
                exchange.getResponseBody().write(body);
            } catch (RuntimeException e) {
                e.printStackTrace();
            }
        });
        server.start();
        long start = System.nanoTime();
        while (!instance.streams.state().hasCompletedShutdown() && System.nanoTime() - start < LONGEST_LIFE.toNanos()) {
            LockSupport.parkNanos(100_000_000);
        }
        Runtime.getRuntime().halt(0);
    }

    /** Returns a line for each entry. Suppress and join buffers cannot be read, and show in the results instead. */
    List<String> entries() {
        List<String> lines = new ArrayList<>();
        for (String store : stores.keySet()) {
            Map<String, Integer> homes = new HashMap<>();
            for (int partition : partitionsOf(store)) {
                Object found = streams.store(StoreQueryParameters.fromNameAndType(store, ANY_STORE)
                                .withPartition(partition))
                        .get(0);
                read(found, (key, value) -> {
                    int home = homes.computeIfAbsent(
                            recordKey(key),
                            plain -> streams.queryMetadataForKey(store, plain, byPlan)
                                    .partition());
                    // A join store has a record's time in its key, and beside its value only if it is in memory.
                    String text = store.matches(JOIN_STORE)
                            ? value.toString().replaceAll("timestamp=-?\\d+", "")
                            : value.toString();
                    lines.add((home == partition || !findsHomes ? "" : MISPLACED) + store + " " + key + " " + text);
                });
            }
        }
        return lines;
    }

    @Override
    public void close() {
        if (leavesGroup) {
            streams.close(org.apache.kafka.streams.CloseOptions.groupMembershipOperation(
                    org.apache.kafka.streams.CloseOptions.GroupMembershipOperation.LEAVE_GROUP));
        } else {
            streams.close();
        }
        byPlan.close();
    }

    private List<Integer> partitionsOf(String store) {
        return streams.metadataForLocalThreads().stream()
                .flatMap(thread -> thread.activeTasks().stream())
                .map(task -> task.taskId())
                .filter(task -> task.subtopology() == stores.get(store))
                .map(task -> task.partition())
                .toList();
    }

    private void read(Object store, BiConsumer<Object, Object> each) {
        if (store instanceof VersionedKeyValueStore<?, ?> any) {
            @SuppressWarnings("unchecked")
            var versioned = (VersionedKeyValueStore<String, String>) any;
            for (String key : keys) {
                // Which older versions a task still answers with depends on its stream time.
                Optional.ofNullable(versioned.get(key)).ifPresent(latest -> each.accept(key, latest));
            }
        } else if (store instanceof ReadOnlyKeyValueStore<?, ?> plain) {
            read(plain.all(), each);
        } else if (store instanceof ReadOnlyWindowStore<?, ?> windows) {
            read(windows.all(), each);
        } else if (store instanceof ReadOnlySessionStore<?, ?> sessions) {
            read(sessions.fetch(null, null), each);
        }
    }

    private static void read(KeyValueIterator<?, ?> entries, BiConsumer<Object, Object> each) {
        try (entries) {
            entries.forEachRemaining(entry -> each.accept(entry.key, entry.value));
        }
    }

    private static String recordKey(Object key) {
        if (key instanceof Windowed<?> windowed) {
            return (String) windowed.key();
        }
        return (String) (key instanceof TimestampedKeyAndJoinSide<?> side ? side.key() : key);
    }
}
