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

    /** Null while there is more to do than to read it. */
    private volatile @Nullable Placer settled;

    private volatile @Nullable PlanRecord plan;
    private long heardAt;
    private @Nullable Placer now;
    private @Nullable Placer next;
    private long switchAt;
    private long switchAtTheLatest;

    public Schedule(Placer.Factory placers, Clocks clocks) {
        this.placers = placers;
        this.clocks = clocks;
    }

    public synchronized void hear(PlanRecord heard) {
        plan = heard;
        heardAt = clocks.elapsed();
        now = null;
        settled = null;
    }

    /**
     * Returns the placer for a record that is sent now, or null if the topic has no plan.
     *
     * @throws IllegalArgumentException if its plan cannot be read
     */
    public @Nullable Placer placer() {
        Placer known = settled;
        return known != null || plan == null ? known : decide();
    }

    /** Returns the Kafka id that the topic had when its plan was written, or null if that is not known. */
    public @Nullable String topicId(String topic) {
        PlanRecord heard = plan;
        return heard == null ? null : heard.topicIds.get(topic);
    }

    /** The second time keeps a clock that is far behind from holding up the change. Once made, the switch stands, whatever the clock does. */
    private synchronized Placer decide() {
        Placer current = now != null ? now : read(requireNonNull(plan));
        if (next != null && (clocks.wall() >= switchAt || clocks.elapsed() - switchAtTheLatest >= 0)) {
            current = next;
            next = null;
        }
        now = current;
        settled = next == null ? current : null;
        return current;
    }

    private Placer read(PlanRecord heard) {
        Placer first = placers.of(heard.now());
        next = heard.next().map(placers::of).orElse(null);
        if (next != null) {
            switchAt = heard.timestamp + heard.lead();
            switchAtTheLatest = heardAt + heard.lead();
        }
        return first;
    }
}
