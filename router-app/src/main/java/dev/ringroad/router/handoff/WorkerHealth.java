package dev.ringroad.router.handoff;

import java.util.Locale;

/** What one look at a worker showed. */
public enum WorkerHealth {
    /** A member of its group is assigned to its topic, and its health URL, if it has one, answers. */
    UP,
    /** It is consuming, but its health URL fails. Its backlog cannot be taken from it. */
    UNHEALTHY,
    /** Its group exists or once did, and no member is assigned to its topic. */
    DOWN,
    /** Its group has members and is between assignments, which shows nothing either way. */
    REBALANCING,
    /** Its group was never seen: it has never started, or the group's name is wrong. */
    NO_GROUP,
    /** Its group cannot be described, which shows nothing either way. */
    UNKNOWN;

    /** Returns whether a member may be reading the worker's topic. */
    public boolean mayBeConsuming() {
        return this != DOWN && this != NO_GROUP;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
