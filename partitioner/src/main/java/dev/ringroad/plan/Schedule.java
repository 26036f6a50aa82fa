package dev.ringroad.plan;

import static java.util.Objects.requireNonNull;

import dev.ringroad.mapping.Placer;
import org.jspecify.annotations.Nullable;

/**
 * The placer that one topic's plan puts in force, now and from its switch on. Any thread may ask, and one tells it of
 * plans. Outside a switch, asking reads no clock and takes no lock.
 */
public final class Schedule {
    /** A producer's two clocks, in milliseconds. */
    public interface Clocks {
        Clocks SYSTEM = new Clocks() {
            @Override
            public long wall() {
                return System.currentTimeMillis();
            }

            @Override
            public long elapsed() {
                return System.nanoTime() / 1_000_000;
            }
        };

        long wall();

        long elapsed();
    }

    private final Placer.Factory placers;
    private final Clocks clocks;

    /** The placer in force, or null while a new plan is yet to be parsed or a switch is pending. */
    private volatile @Nullable Placer stablePlacer;

    private volatile @Nullable PlanRecord plan;
    private long receivedAt;
    private @Nullable Placer now;
    private @Nullable Placer next;
    private long switchAt;
    private long switchAtTheLatest;

    public Schedule(Placer.Factory placers, Clocks clocks) {
        this.placers = placers;
        this.clocks = clocks;
    }

    public synchronized void setPlan(PlanRecord received) {
        plan = received;
        receivedAt = clocks.elapsed();
        now = null;
        stablePlacer = null;
    }

    /**
     * Returns the placer for a record that is sent now, or null if the topic has no plan.
     *
     * @throws IllegalArgumentException if its plan cannot be read
     */
    public @Nullable Placer placer() {
        Placer known = stablePlacer;
        return known != null || plan == null ? known : switchIfDue();
    }

    /** Returns the Kafka id that the topic had when its plan was written, or null if that is not known. */
    public @Nullable String topicId(String topic) {
        PlanRecord received = plan;
        return received == null ? null : received.topicIds.get(topic);
    }

    /** The elapsed time keeps a wall clock that is far behind from holding up the switch. Once made, the switch stands, whatever the clock does. */
    private synchronized Placer switchIfDue() {
        Placer current = now != null ? now : parse(requireNonNull(plan));
        if (next != null && (clocks.wall() >= switchAt || clocks.elapsed() - switchAtTheLatest >= 0)) {
            current = next;
            next = null;
        }
        now = current;
        stablePlacer = next == null ? current : null;
        return current;
    }

    private Placer parse(PlanRecord received) {
        Placer first = placers.of(received.now());
        next = received.next().map(placers::of).orElse(null);
        if (next != null) {
            switchAt = received.timestamp + received.switchDelayMs();
            switchAtTheLatest = receivedAt + received.switchDelayMs();
        }
        return first;
    }
}
