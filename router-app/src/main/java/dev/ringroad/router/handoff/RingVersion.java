package dev.ringroad.router.handoff;

/**
 * How far the ring's history has come. It never goes back, so a task that remembers a later one knows of a loss.
 *
 * @param restoredAt when the ring topic was last restored, or 0
 */
public record RingVersion(long restoredAt, long epoch) {
    public boolean isBefore(RingVersion other) {
        return restoredAt != other.restoredAt ? restoredAt < other.restoredAt : epoch < other.epoch;
    }
}
