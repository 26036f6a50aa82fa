package dev.ringroad.managed.plan;

/**
 * The roll call that came before a change. Whoever answered it is expected to confirm the switch.
 *
 * @param answersFrom the offset from which its answers lie, and those to the change
 * @param answers how many producers answered, each counted once for every topic
 * @param claimedRecords how many records it checked, if it left no doubt about any. Otherwise 0, and the timers stay.
 * @param strict whether a producer that falls silent calls the change off, while it still can be
 */
public record HeldRollCall(String id, long answersFrom, int answers, long claimedRecords, boolean strict) {}
