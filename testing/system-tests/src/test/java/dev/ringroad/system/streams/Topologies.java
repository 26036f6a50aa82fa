package dev.ringroad.system.streams;

import static java.util.stream.Collectors.toSet;

import dev.ringroad.RingStreamPartitioner;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.TopologyConfig;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.EmitStrategy;
import org.apache.kafka.streams.kstream.Grouped;
import org.apache.kafka.streams.kstream.JoinWindows;
import org.apache.kafka.streams.kstream.Joined;
import org.apache.kafka.streams.kstream.KStream;
import org.apache.kafka.streams.kstream.KTable;
import org.apache.kafka.streams.kstream.Materialized;
import org.apache.kafka.streams.kstream.Repartitioned;
import org.apache.kafka.streams.kstream.SessionWindows;
import org.apache.kafka.streams.kstream.Suppressed;
import org.apache.kafka.streams.kstream.TimeWindows;
import org.apache.kafka.streams.kstream.Windowed;
import org.apache.kafka.streams.kstream.WindowedSerdes;
import org.apache.kafka.streams.processor.api.ContextualFixedKeyProcessor;
import org.apache.kafka.streams.processor.api.FixedKeyRecord;
import org.apache.kafka.streams.state.Stores;
import org.apache.kafka.streams.state.VersionedBytesStoreSupplier;

/** The applications of the tests. They read texts that are event times, and write each result under a key that names its operator. */
enum Topologies {
    /** Every kind of store and join that can be moved. Its results do not depend on how the keys are partitioned. */
    EVERY_STORE,
    /** The same without versioned stores, so that its instances keep their local state through a move. */
    ALL_BUT_VERSIONED,
    COUNT,
    BEHIND_FIXED_WIDTH,
    FOREIGN_KEY_JOIN,
    JOIN_WITH_GRACE,
    OWN_PARTITIONER,
    WINDOWED_KEYS;

    /** No window closes within this, so that none does before a test sends a record from far ahead. */
    static final Duration GRACE = Duration.ofHours(2);

    /** Operators that give each result once. The others give updates, of which caching drops some. */
    static final Set<String> ONCE =
            Set.of("closed", "held", "inner", "outer", "lookup", "versioned", "earlier", "rekeyed");

    private static final Set<String> UPDATED = Set.of("fold", "window", "session", "on-close", "tables", "regrouped");

    /** The versioned stores of {@link #EVERY_STORE}. */
    static final Set<String> VERSIONED_STORES = Set.of("versioned", "history");

    private static final TimeWindows WINDOWS = TimeWindows.ofSizeAndGrace(Duration.ofSeconds(5), GRACE);
    private static final JoinWindows JOIN = JoinWindows.ofTimeDifferenceAndGrace(Duration.ofHours(1), GRACE);

    /** Dates each record back, so that a join looks an old version up. */
    private static final class Earlier extends ContextualFixedKeyProcessor<String, String, String> {
        @Override
        public void process(FixedKeyRecord<String, String> record) {
            context().forward(record.withTimestamp(record.timestamp() - 15_000));
        }
    }

    Topology build(Properties settings) {
        StreamsBuilder builder = new StreamsBuilder(new TopologyConfig(new StreamsConfig(settings)));
        Consumed<String, String> timed = Consumed.with(Serdes.String(), Serdes.String())
                .withTimestampExtractor(
                        (record, time) -> record.value() instanceof String text ? Long.parseLong(text) : time);
        KStream<String, String> left = builder.stream(settings.getProperty("test.left"), timed);
        Supplier<KStream<String, String>> right = () -> builder.stream(settings.getProperty("test.right"), timed);
        Map<String, KStream<?, ?>> results = switch (this) {
            case EVERY_STORE, ALL_BUT_VERSIONED -> everyStore(left, right.get(), settings);
            case COUNT -> Map.of("fold", fold(left, "fold").toStream());
            case BEHIND_FIXED_WIDTH ->
                Map.of(
                        "fold",
                        fold(left.repartition(Repartitioned.numberOfPartitions(2)), "fold")
                                .toStream());
            case FOREIGN_KEY_JOIN ->
                Map.of(
                        "tables",
                        left.toTable()
                                .join(right.get().toTable(), time -> time, Topologies::pair)
                                .toStream());
            case JOIN_WITH_GRACE ->
                Map.of(
                        "fold",
                        each(left.join(
                                versioned(right.get(), "history", GRACE.multipliedBy(2), settings),
                                Topologies::pair,
                                Joined.with(Serdes.String(), Serdes.String(), Serdes.String(), "join", GRACE))));
            case OWN_PARTITIONER ->
                Map.of(
                        "fold",
                        fold(
                                        left.repartition(Repartitioned.streamPartitioner(new RingStreamPartitioner<>(
                                                Map.of("ringroad.adopt.partitions", Twins.PARTITIONS),
                                                new StringSerializer()))),
                                        "fold")
                                .toStream());
            case WINDOWED_KEYS ->
                Map.of(
                        "fold",
                        left.<Windowed<String>>groupBy(
                                        (key, time) -> new Windowed<>(
                                                key, WINDOWS.windowsFor(0).get(0L)),
                                        Grouped.keySerde(WindowedSerdes.timeWindowedSerdeFrom(String.class, 5_000)))
                                .reduce(Topologies::hash)
                                .toStream());
        };
        new TreeMap<>(results)
                .forEach((name, stream) -> stream.map((key, value) ->
                                KeyValue.pair(name + " " + key, value == null ? null : value.toString()))
                        .to(settings.getProperty("test.results")));
        return builder.build();
    }

    boolean hasJoins() {
        return this == EVERY_STORE || this == ALL_BUT_VERSIONED;
    }

    /** Returns the operators whose results a test should see. */
    Set<String> operators() {
        return !hasJoins()
                ? Set.of("fold")
                : Stream.concat(ONCE.stream(), UPDATED.stream())
                        .filter(name -> this == EVERY_STORE
                                || !Set.of("versioned", "earlier").contains(name))
                        .collect(toSet());
    }

    private Map<String, KStream<?, ?>> everyStore(
            KStream<String, String> left, KStream<String, String> right, Properties settings) {
        KTable<String, String> fold = fold(left, "fold");
        KTable<Windowed<String>, String> windows =
                left.groupByKey().windowedBy(WINDOWS).reduce(Topologies::hash, Materialized.as("window"));
        KTable<String, String> table = right.toTable(Materialized.as("table"));
        Map<String, KStream<?, ?>> results = new HashMap<>();
        results.put("fold", fold.toStream());
        results.put("window", windows.toStream());
        results.put(
                "closed",
                windows.suppress(Suppressed.untilWindowCloses(Suppressed.BufferConfig.unbounded()))
                        .toStream());
        results.put(
                "held",
                fold.suppress(Suppressed.untilTimeLimit(GRACE, Suppressed.BufferConfig.unbounded()))
                        .toStream());
        results.put(
                "on-close",
                left.groupByKey()
                        .windowedBy(WINDOWS)
                        .emitStrategy(EmitStrategy.onWindowClose())
                        .reduce(Topologies::hash, Materialized.as("on-close"))
                        .toStream());
        results.put(
                "session",
                left.groupByKey()
                        .windowedBy(SessionWindows.ofInactivityGapAndGrace(Duration.ofHours(1), GRACE))
                        .reduce(Topologies::hash, Materialized.as("session"))
                        .toStream());
        results.put("inner", each(left.join(right, Topologies::pair, JOIN)));
        results.put("outer", each(left.outerJoin(right, Topologies::pair, JOIN)));
        results.put("lookup", each(left.join(table, Topologies::pair)));
        if (this == EVERY_STORE) {
            // Most of its rows are older than its history, which is what makes a restore skip rows.
            KTable<String, String> versioned = versioned(right, "versioned", Duration.ofSeconds(2), settings);
            results.put("versioned", each(left.join(versioned, Topologies::pair)));
            results.put(
                    "earlier",
                    each(left.processValues(Earlier::new)
                            .join(versioned(right, "history", GRACE.multipliedBy(4), settings), Topologies::pair)));
        }
        results.put("rekeyed", each(left.selectKey((key, time) -> key).join(table, Topologies::pair)));
        results.put("tables", fold.join(table, Topologies::pair).toStream());
        results.put(
                "regrouped",
                left.groupBy((key, time) -> key + "-regrouped")
                        .reduce(Topologies::hash, Materialized.as("regrouped"))
                        .toStream());
        return results;
    }

    /** As the guide says, only an exactly-once application wraps the store. */
    private static KTable<String, String> versioned(
            KStream<String, String> stream, String store, Duration history, Properties settings) {
        VersionedBytesStoreSupplier plain = Stores.persistentVersionedKeyValueStore(store, history);
        boolean exactlyOnce = "exactly_once_v2".equals(settings.get("processing.guarantee"));
        return stream.toTable(Materialized.as(exactlyOnce ? new RenewedOnOpen(plain) : plain));
    }

    private static KTable<String, String> fold(KStream<String, String> stream, String store) {
        return stream.groupByKey().reduce(Topologies::hash, Materialized.as(store));
    }

    /** It differs if a record is lost, repeated or out of order. */
    private static String hash(String before, String next) {
        return Long.toString(31 * Long.parseLong(before) + Long.parseLong(next));
    }

    private static String pair(String left, String right) {
        return left + "+" + right;
    }

    private static KStream<String, String> each(KStream<String, String> joined) {
        return joined.selectKey((key, pair) -> key + " " + pair);
    }
}
