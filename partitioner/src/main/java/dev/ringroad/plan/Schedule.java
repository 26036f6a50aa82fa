package dev.ringroad.plan;

import static java.util.Objects.requireNonNull;

import dev.ringroad.mapping.Placer;
import org.jspecify.annotations.Nullable;

/**
 * The placer that one topic's plan puts in force, now and from its switch on. Any thread may ask, and one tells it of
 * plans. Outside a switch, asking reads no clock and takes no lock.
 */
public final class Schedule {
    /** How far a wall clock may be from an announcement's timestamp, as it is read, and still be trusted to time the switch. */
    private static final long CLOCKS_AGREE_MS = 250;

    /** A producer's two clocks, in milliseconds. */
    public interface Clocks {
        Clocks SYSTEM = new Clocks() {
            private volatile Moment last = new Moment(0, 0);

            /**
             * Reading a clock costs as much as all the rest of placing a record. A real wall clock can jump but never stands
             * still alone, so while it shows the same millisecond, so does the other.
             */
            @Override
            public Moment forARecord() {
                Moment known = last;
                if (known.wall != wall()) {
                    known = Moment.now(this);
                    last = known;
                }
                return known;
            }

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

        /** Reads both, as is done for each record. */
        default Moment forARecord() {
            return Moment.now(this);
        }
    }

    /** A change that producers confirm, as one revision of the plan has it. */
    public static final class Change {
        public final String id;
        public final PlanRecord plan;
        /** The earliest that its announcement can have been written, or null if it has not been announced. */
        public final @Nullable Moment announcedAfter;

        Change(String id, PlanRecord plan, @Nullable Moment announcedAfter) {
            this.id = id;
            this.plan = plan;
            this.announcedAfter = announcedAfter;
        }
    }

    private final Placer.Factory placers;
    private final Clocks clocks;
    /** The placer in force, or null while a new plan is yet to be parsed or a switch is pending. */
    private volatile @Nullable Placer stablePlacer;

    private volatile @Nullable PlanRecord plan;
    private volatile @Nullable Change change;

    /** The latest that the plan can have been written. Its switch is timed from this. */
    private Moment writtenBy = new Moment(0, 0);

    private @Nullable Placer now;
    private @Nullable Placer next;
    private int switchDelayMs;

    public Schedule(Placer.Factory placers, Clocks clocks) {
        this.placers = placers;
        this.clocks = clocks;
    }

    /**
     * Takes the next revision.
     *
     * @param lastInTouch when the plan topic was last known to have nothing more, so that this record came later
     */
    public synchronized void setPlan(PlanRecord received, Moment lastInTouch) {
        Moment read = Moment.now(clocks);
        String changeId = received.changeToConfirm();
        boolean byWallClock = changeId.isEmpty() || Math.abs(read.wall - received.timestamp) <= CLOCKS_AGREE_MS;
        writtenBy = byWallClock ? new Moment(received.timestamp, read.elapsed) : read;
        Change before = change;
        Moment announcedAfter = before != null && before.id.equals(changeId) ? before.announcedAfter : null;
        if (announcedAfter == null && received.announces()) {
            announcedAfter = byWallClock ? writtenBy : lastInTouch;
        } else if (announcedAfter == null && received.hasSwitched()) {
            announcedAfter = lastInTouch;
        }
        plan = received;
        now = null;
        stablePlacer = null;
        change = changeId.isEmpty() ? null : new Change(changeId, received, announcedAfter);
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

    /** Returns the placer that is announced, unless {@link #placer} has switched to it. */
    public synchronized @Nullable Placer pendingPlacer() {
        return now == null ? null : next;
    }

    public @Nullable PlanRecord plan() {
        return plan;
    }

    public @Nullable Change change() {
        return change;
    }

    /** Returns the plan's revision for a topic, or 0 if it has no plan. */
    public int revision(String topic) {
        PlanRecord received = plan;
        return received == null ? 0 : received.revisions.getOrDefault(topic, 0);
    }

    /** Returns the Kafka id that the topic had when its plan was written, or null if that is not known. */
    public @Nullable String topicId(String topic) {
        PlanRecord received = plan;
        return received == null ? null : received.topicIds.get(topic);
    }

    /** Once made, the switch stands, whatever the clocks do. */
    private synchronized Placer switchIfDue() {
        Placer current = now != null ? now : parse(requireNonNull(plan));
        if (next != null && writtenBy.age(clocks) >= switchDelayMs) {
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
        switchDelayMs = next == null ? 0 : received.switchDelayMs();
        return first;
    }
}
