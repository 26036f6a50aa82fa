package dev.ringroad.managed.streams;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.managed.plan.ExamplePlans;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.managed.state.HeldSettings;
import dev.ringroad.managed.state.Row;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** Changelogs, a plan and applications' groups in memory. It can fail any call, before or after that has worked. */
public final class SimStreams implements StreamsWorld {
    public final Map<String, List<List<Row>>> logs = new TreeMap<>();
    public final Map<String, Map<String, String>> ownSettings = new HashMap<>();
    public TopicPlan plan = ExamplePlans.parse(ExamplePlans.settled());
    public Presence presence = Presence.RUNNING;
    public long mostKeys = Long.MAX_VALUE;

    final Map<PartitionId, Committed> offsets = new HashMap<>();
    boolean locked;
    double faultRate;
    long now;
    long rowsWritten;

    private final Random random;
    private final Map<List<Object>, Long> ends = new HashMap<>();
    private final Map<List<Object>, Long> starts = new HashMap<>();

    public SimStreams(Random random) {
        this.random = random;
    }

    public void create(String topic, int partitions) {
        logs.computeIfAbsent(topic, unused -> new ArrayList<>());
        ownSettings.putIfAbsent(topic, new HashMap<>(Map.of("cleanup.policy", "compact")));
        while (logs.get(topic).size() < partitions) {
            logs.get(topic).add(new ArrayList<>());
        }
    }

    public void append(String topic, Row row) {
        long offset = ends.merge(List.of(topic, row.partition()), 1L, Long::sum) - 1;
        logs.get(topic)
                .get(row.partition())
                .add(new Row(row.partition(), offset, row.key(), row.value(), row.timestamp(), row.headers()));
    }

    /** Ends a transaction in every partition. Its marker takes an offset, and is no row. */
    void appendMarkers(String topic) {
        IntStream.range(0, logs.get(topic).size()).forEach(index -> ends.merge(List.of(topic, index), 1L, Long::sum));
    }

    @Override
    public long now() {
        return now += random.nextInt(200);
    }

    @Override
    public long epochMillis() {
        return now;
    }

    @Override
    public TopicPlan read() {
        return mayFail(() -> plan);
    }

    @Override
    public boolean write(TopicPlan next) {
        return mayFail(() -> {
            plan = next;
            return true;
        });
    }

    @Override
    public Map<Integer, Long> starts(String topic) {
        return offsetsOf(topic, starts);
    }

    @Override
    public Map<Integer, Long> ends(String topic, boolean committed) {
        return offsetsOf(topic, ends);
    }

    @Override
    public Map<String, String> settings(String topic) {
        return settingsOnTopic(topic);
    }

    @Override
    public Map<String, String> settingsOnTopic(String topic) {
        return mayFail(() -> Map.copyOf(ownSettings.get(topic)));
    }

    @Override
    public void configure(String topic, Map<String, String> set, Set<String> removed) {
        mayFail(() -> {
            ownSettings.get(topic).putAll(set);
            return ownSettings.get(topic).keySet().removeAll(removed);
        });
    }

    @Override
    public boolean allInSync(String topic) {
        return random.nextDouble() >= faultRate;
    }

    @Override
    public void trim(String topic, Map<Integer, Long> before) {
        assertThat(ownSettings.get(topic)).containsAllEntriesOf(HeldSettings.FOR_TRIMMING);
        before.forEach((partition, offset) -> mayFail(() -> {
            starts.put(List.of(topic, partition), offset);
            return logs.get(topic).get(partition).removeIf(row -> row.offset() < offset);
        }));
    }

    @Override
    public long mostKeys() {
        return mostKeys;
    }

    @Override
    public Map<Integer, Long> readRows(
            String topic, Map<Integer, Long> from, Map<Integer, Long> to, long millis, Consumer<Row> each) {
        return mayFail(() -> {
            Map<Integer, Long> reached = new HashMap<>();
            to.forEach((partition, end) -> {
                long start = from.getOrDefault(partition, 0L);
                long stop = Math.min(end, start + 1 + random.nextInt(300));
                logs.get(topic).get(partition).stream()
                        .filter(row -> row.offset() >= start && row.offset() < stop)
                        .forEach(each);
                reached.put(partition, stop);
            });
            return reached;
        });
    }

    @Override
    public void startWriting(Set<String> topics, String transactionalId) {
        mayFail(() -> true);
    }

    @Override
    public void commit(String topic, List<Row> rows) {
        assertThat(locked).as("the application is locked out").isTrue();
        mayFail(() -> {
            rows.forEach(row -> append(topic, row));
            appendMarkers(topic);
            return rowsWritten += rows.size();
        });
    }

    @Override
    public Presence presence(String application) {
        return mayFail(() -> presence);
    }

    @Override
    public Optional<Lock> lockOut(String application) {
        return mayFail(() -> {
            locked = presence == Presence.NOBODY;
            return Optional.<Lock>of(new Lock() {
                        @Override
                        public Map<PartitionId, Committed> committed(Set<PartitionId> partitions) {
                            return Map.copyOf(offsets);
                        }

                        @Override
                        public void commit(Map<PartitionId, Committed> seeds) {
                            offsets.putAll(seeds);
                        }

                        @Override
                        public void close() {}
                    })
                    .filter(lock -> locked);
        });
    }

    @Override
    public void letIn(String application) {
        mayFail(() -> locked = false);
    }

    @Override
    public boolean gateHolds(OpenChange change) {
        return true;
    }

    @Override
    public void close() {}

    private Map<Integer, Long> offsetsOf(String topic, Map<List<Object>, Long> all) {
        return mayFail(() -> IntStream.range(0, logs.get(topic).size())
                .boxed()
                .collect(toMap(index -> index, index -> all.getOrDefault(List.of(topic, index), 0L))));
    }

    private <T> T mayFail(Supplier<T> call) {
        failByChance();
        T result = call.get();
        failByChance();
        return result;
    }

    private void failByChance() {
        if (random.nextDouble() < faultRate) {
            throw new World.Unavailable("simulated");
        }
    }
}
