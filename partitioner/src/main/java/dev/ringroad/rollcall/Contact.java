package dev.ringroad.rollcall;

import dev.ringroad.plan.Moment;
import dev.ringroad.plan.Schedule;

/** How recently a reader of the plans is known to have had them all, and whether its process has slept since. Thread-safe. */
public final class Contact {
    /** This is less than the notice that a switch gets, so a producer that is in touch cannot have missed one. */
    public static final long IN_TOUCH_MS = 2_000;

    private final Schedule.Clocks clocks;
    private volatile Moment lastInTouch;
    private Moment lastAwake;
    private Moment wokeAt;
    private boolean refused;

    /** Starts as out of touch. */
    public Contact(Schedule.Clocks clocks) {
        this.clocks = clocks;
        this.lastAwake = Moment.now(clocks);
        this.wokeAt = lastAwake;
        this.lastInTouch = new Moment(0, lastAwake.elapsed - IN_TOUCH_MS - 1);
    }

    /** Notes that the plan topic has been read up to the end that a broker gave when it was asked. */
    public synchronized void inTouch(Moment askedAt) {
        lastInTouch = askedAt;
        refused = false;
    }

    /** Notes that the plans cannot be read for a reason that waiting will not mend. */
    public synchronized void refused() {
        refused = true;
    }

    /** Is called several times a second, so that a longer gap shows that the process did not run. */
    public synchronized void awake() {
        Moment now = Moment.now(clocks);
        if (lastAwake.ageAt(now.wall, now.elapsed) > IN_TOUCH_MS) {
            wokeAt = now;
        }
        lastAwake = now;
    }

    public Moment lastInTouch() {
        return lastInTouch;
    }

    /** Returns whether the process has slept since it was last in touch. The caller may be the first to run again. */
    synchronized boolean hasSlept() {
        awake();
        return lastInTouch.ageAt(wokeAt.wall, wokeAt.elapsed) > 0;
    }

    /** Returns whether there is still hope of getting in touch, for one who waits so long after losing it or waking. */
    synchronized boolean isWorthWaiting(long patienceMs) {
        awake();
        return !refused && Math.min(lastInTouch.age(clocks) - IN_TOUCH_MS, wokeAt.age(clocks)) < patienceMs;
    }
}
