package dev.ringroad.traffic.count;

/** Records on their way from the thread that reads to the thread that counts. */
final class KeyBatch {
    private static final int RECORDS = 4_096;
    private static final int KEY_BYTES = 1 << 20;

    final byte[][] keys = new byte[RECORDS][];
    final int[] partitions = new int[RECORDS];
    final long[] sizes = new long[RECORDS];
    final long[] timestamps = new long[RECORDS];
    int count;
    int keyBytes;

    /** Adds a record, and returns whether the batch is now full. */
    boolean add(byte[] key, int partition, long size, long timestamp) {
        keys[count] = key;
        partitions[count] = partition;
        sizes[count] = size;
        timestamps[count] = timestamp;
        keyBytes += key.length;
        return ++count == RECORDS || keyBytes >= KEY_BYTES;
    }
}
