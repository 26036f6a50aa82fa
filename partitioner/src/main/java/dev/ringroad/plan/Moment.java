package dev.ringroad.plan;

/** A reading of both of a producer's clocks. One may stand still while a machine is suspended, and the other may be set back. */
public final class Moment {
    public final long wall;
    public final long elapsed;

    public Moment(long wall, long elapsed) {
        this.wall = wall;
        this.elapsed = elapsed;
    }

    public static Moment now(Schedule.Clocks clocks) {
        return new Moment(clocks.wall(), clocks.elapsed());
    }

    /** Returns the milliseconds from this moment to another, by the clock that says more. */
    public long ageAt(long laterWall, long laterElapsed) {
        return Math.max(laterWall - wall, laterElapsed - elapsed);
    }

    public long age(Schedule.Clocks clocks) {
        return ageAt(clocks.wall(), clocks.elapsed());
    }
}
