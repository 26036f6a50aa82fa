package dev.ringroad.managed.outcome;

/**
 * What a move of state would copy, as the topics are now. The names are those of the JSON.
 *
 * @param bytes of keys, values and headers, uncompressed
 * @param partitions how many it would trim
 */
public record StateToCopy(long keys, long bytes, int partitions) {
    public static final StateToCopy NOTHING = new StateToCopy(0, 0, 0);

    public StateToCopy plus(StateToCopy other) {
        return new StateToCopy(keys + other.keys, bytes + other.bytes, partitions + other.partitions);
    }
}
