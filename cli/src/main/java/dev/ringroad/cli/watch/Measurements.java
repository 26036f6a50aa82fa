package dev.ringroad.cli.watch;

import java.util.Map;

/** What the {@link Meter} has last found of one plan. */
final class Measurements {
    /** The partitions that its inputs have, in use or not. */
    int partitions;

    /** Whether one of them had no leader, so that its offsets are not known. */
    boolean lacksLeader;

    /** The most members of any group that its partitions could occupy. */
    int members;

    /** This is looked up only for a plan whose target is in bytes. */
    boolean isCompacted;

    /** As the brokers store them, or 0 if that is not known. */
    double bytesPerRecord;

    /** The offsets behind a shut gate. */
    long held;

    /** For each group that a change waits for, the offsets that it has yet to commit. */
    Map<String, Long> awaited = Map.of();
}
