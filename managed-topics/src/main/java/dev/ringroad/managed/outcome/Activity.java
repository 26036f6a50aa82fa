package dev.ringroad.managed.outcome;

/** What the engine is doing. This is finer than the step that a plan stores. */
public enum Activity {
    MEASURING,
    CHECKING,
    TAKING_OVER,
    READING_STORES,
    SHUTTING_GATE,
    SWITCHING,
    TAKING_CUT,
    DRAINING,
    STOPPING_APPLICATIONS,
    OPENING_GATE,
    MOVING_STORES,
    STARTING_APPLICATIONS,
    COPYING_STATE,
    TRIMMING,
    CALLING_OFF,
    RETRYING
}
