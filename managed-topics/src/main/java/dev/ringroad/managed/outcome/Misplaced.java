package dev.ringroad.managed.outcome;

import dev.ringroad.managed.plan.PartitionId;
import java.time.Instant;

/** Some of the latest records do not lie where a mapping puts them. The partition, offset and time are the newest one's. */
public record Misplaced(int count, int records, PartitionId partition, long offset, Instant time) {}
