package dev.ringroad.managed.outcome;

/** What the engine is doing. This is finer than the step that a plan stores. */
public enum Activity {
    MEASURING,
    CHECKING,
    TAKING_OVER,
    SHUTTING_GATE,
    SWITCHING,
    TAKING_CUT,
    DRAINING,
    OPENING_GATE,
    COPYING_STATE,
    TRIMMING,
    CALLING_OFF,
    RETRYING
}
