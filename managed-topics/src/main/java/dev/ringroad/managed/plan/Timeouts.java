package dev.ringroad.managed.plan;

/**
 * How long a change allows for things, in milliseconds.
 *
 * @param quiet for a producer to deliver a record, on a healthy cluster
 * @param delivery likewise after a broker fault
 * @param gate until the brokers abort the gate
 * @param assignment for a running group to be assigned new partitions
 */
public record Timeouts(long quiet, long delivery, long gate, long assignment) {}
