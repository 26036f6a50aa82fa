package dev.ringroad.managed.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.mapping.Placer;
import dev.ringroad.plan.Moment;
import dev.ringroad.plan.PlanText;
import dev.ringroad.plan.Plans;
import dev.ringroad.plan.Schedule;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.rollcall.Contact;
import dev.ringroad.rollcall.Participant;
import dev.ringroad.rollcall.RollCalls;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.Map;

/** The real {@link Schedule} and {@link Participant} of one producer, with clocks and a reader of the plans of its own. */
final class SimPartitioner implements Schedule.Clocks {
    /** How a producer chooses partitions. */
    enum Kind {
        MANAGED,
        /** It follows plans by the timers and answers nothing, as release 0.2 does. */
        RELEASED,
        /** It keeps to the first plan, which places keys as Kafka did then. */
        DEAF,
        /** Kafka's own partitioner, which takes new partitions as they come. */
        PLAIN,
        /** It has the managed partitioner, and a framework picks the partitions without asking that. */
        BYPASSED
    }

    private static final Placer.Factory PLACERS = new Placer.Factory();
    private static final long MAX_BLOCK_MS = 60_000;

    long lingerMs;

    /** Until then its reader of the plans gets no answer. */
    long stalledUntil;

    private final SimCluster cluster;
    private final Kind kind;
    private final String name;
    private final long skew;
    private final long hearingMs;
    private final Plans plans = new Plans();
    private final Schedule schedule;
    private final Contact contact;
    private final RollCalls rollCalls;
    private final Map<String, Participant> participants = new LinkedHashMap<>();
    private final Deque<PlanText> unwritten = new ArrayDeque<>();
    private int heard;

    SimPartitioner(SimCluster cluster, Kind kind, String name, long skew, long hearingMs) {
        this.cluster = cluster;
        this.kind = kind;
        this.name = name;
        this.skew = skew;
        this.hearingMs = hearingMs;
        this.schedule = new Schedule(PLACERS, this);
        this.contact = new Contact(this);
        this.rollCalls = new RollCalls(this);
        readPlans(0);
    }

    @Override
    public long wall() {
        return cluster.now + skew;
    }

    @Override
    public long elapsed() {
        return cluster.now;
    }

    /** Returns a negative number if the send must block. */
    int partition(String key, byte[] value) {
        byte[] bytes = key.getBytes(UTF_8);
        int count = cluster.partitions.size() / SimCluster.TOPICS.size();
        return switch (kind) {
            case MANAGED ->
                participants
                        .computeIfAbsent(
                                SimCluster.topicOf(key),
                                topic ->
                                        new Participant(topic, schedule, rollCalls, contact, this, false, MAX_BLOCK_MS))
                        .place(bytes, value, false);
            case RELEASED, DEAF -> schedule.placer().partition(bytes);
            case PLAIN -> ModuloHash.MURMUR2.partition(ModuloHash.MURMUR2.hash(bytes), count);
            case BYPASSED -> Math.floorMod(key.hashCode(), count);
        };
    }

    void tick() {
        contact.awake();
        rollCalls.expire();
        if (kind != Kind.DEAF && cluster.now >= stalledUntil && (kind == Kind.RELEASED || !cluster.isDown())) {
            readPlans(hearingMs);
        }
        // An answer takes a tick to arrive.
        writeAnswers();
        participants.values().forEach(participant -> unwritten.addAll(participant.answers(false)));
    }

    /** Returns false if the brokers are down, so that it must try again. */
    boolean close() {
        if (cluster.isDown()) {
            return false;
        }
        participants.values().forEach(participant -> unwritten.addAll(participant.answers(true)));
        writeAnswers();
        return true;
    }

    private void writeAnswers() {
        while (!unwritten.isEmpty() && !cluster.isDown()) {
            cluster.answers.add(unwritten
                    .remove()
                    .add("producer", name)
                    .add("client", name, "host", "simulation", "1", "1")
                    .add("delivery", lingerMs, Simulation.TIMING.delivery(), "keep")
                    .bytes());
        }
    }

    private void readPlans(long delay) {
        for (;
                heard < cluster.planLog.size() && cluster.planLog.get(heard).timestamp() + delay <= cluster.now;
                heard++) {
            SimCluster.Stored stored = cluster.planLog.get(heard);
            byte[] value = kind == Kind.MANAGED ? stored.value() : withoutConfirmations(stored.value());
            plans.accept(stored.key(), value, stored.timestamp()).stream()
                    .findFirst()
                    .ifPresent(topic -> schedule.setPlan(plans.byTopic().get(topic), contact.lastInTouch()));
            rollCalls.accept(stored.key(), value, stored.timestamp());
        }
        contact.inTouch(new Moment(wall() - delay, elapsed() - delay));
    }

    private static byte[] withoutConfirmations(byte[] value) {
        return value == null
                ? null
                : new String(value, UTF_8).replace("\nconfirm ", "\nunknown ").getBytes(UTF_8);
    }
}
