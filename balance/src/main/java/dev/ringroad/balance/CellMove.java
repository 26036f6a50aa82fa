package dev.ringroad.balance;

/**
 * Gives all of one owner's cells within a range to another. The range lies within one ring of slots.
 *
 * @param load what was measured in them
 */
public record CellMove(int firstCell, int lastCell, int from, int to, long load) {}
