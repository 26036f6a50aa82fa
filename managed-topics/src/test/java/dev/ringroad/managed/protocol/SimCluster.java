package dev.ringroad.managed.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.store.HistoryRecords;
import dev.ringroad.managed.store.PlanFormat;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.plan.Plans;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Two topics that are managed together, their plans and the transactions on them. */
final class SimCluster {
    static final List<String> TOPICS = List.of("orders", "payments");
    static final long GATE_MS = 120_000;

    /** A transaction. A record outside any has one that is committed. */
    static final class Txn {
        long expiresAt = Long.MAX_VALUE;
        boolean open = true;
        boolean aborted;

        static Txn committed() {
            Txn txn = new Txn();
            txn.open = false;
            return txn;
        }

        void abort() {
            aborted |= open;
            open = false;
        }
    }

    /** A record, numbered by key. A gate's has no key. */
    record Entry(String key, int number, long sentAt, Txn txn) {}

    record Stored(byte[] key, byte[] value, long timestamp) {}

    final Map<PartitionId, List<Entry>> partitions = new LinkedHashMap<>();

    /** Where the logs start, if records were deleted. */
    final Map<PartitionId, Integer> starts = new HashMap<>();

    final Set<String> deleted = new HashSet<>();
    final List<Stored> planLog = new ArrayList<>();
    final List<byte[]> answers = new ArrayList<>();
    final HistoryRecords history = new HistoryRecords();
    final Map<String, Txn> gates = new HashMap<>();
    final Set<String> fenced = new HashSet<>();

    /** The gates that the brokers have forgotten, though their coordinator has not. */
    final Set<Txn> forgotten = new HashSet<>();

    private final Map<PartitionId, Integer> stable = new HashMap<>();
    private final Plans plans = new Plans();
    private TopicPlan plan;
    long now = 1_000_000;
    int historyWrites;
    long epochs;
    long downUntil;
    long retriesUntil;

    /** Until then a replica is out of sync, and every fourth partition takes no record. */
    long degradedUntil;

    SimCluster(Mapping mapping, int count) {
        grow(count);
        TreeMap<String, TopicPlan.TopicRevision> members = new TreeMap<>();
        TOPICS.forEach(topic -> members.put(topic, new TopicPlan.TopicRevision(1, "id")));
        write(TopicPlan.first(members, mapping, Map.of()));
    }

    /** Each key belongs to one of the topics. */
    static String topicOf(String key) {
        return TOPICS.get(Math.floorMod(key.hashCode(), TOPICS.size()));
    }

    static byte[] value(int number) {
        return Integer.toString(number).getBytes(UTF_8);
    }

    void grow(int count) {
        PartitionId.range(TOPICS, 0, count).forEach(partition -> partitions.putIfAbsent(partition, new ArrayList<>()));
    }

    boolean write(TopicPlan next) {
        Stored stored = new Stored(null, PlanFormat.write(next, "log").bytes(), now);
        planLog.add(stored);
        boolean won = !plans.accept(null, stored.value(), now).isEmpty();
        plan = PlanFormat.read(plans.byTopic().get(TOPICS.get(0)), Set.copyOf(TOPICS));
        return won;
    }

    TopicPlan plan() {
        return plan;
    }

    boolean isDown() {
        return now < downUntil;
    }

    int start(PartitionId partition) {
        return starts.getOrDefault(partition, 0);
    }

    int stableEnd(PartitionId partition) {
        List<Entry> log = partitions.get(partition);
        int end = stable.getOrDefault(partition, 0);
        while (end < log.size()
                && !(log.get(end).txn().open && !forgotten.contains(log.get(end).txn()))) {
            end++;
        }
        stable.put(partition, end);
        return Math.max(end, start(partition));
    }

    void tick(long millis) {
        now += millis;
        gates.values().stream().filter(gate -> now > gate.expiresAt).forEach(Txn::abort);
    }
}
