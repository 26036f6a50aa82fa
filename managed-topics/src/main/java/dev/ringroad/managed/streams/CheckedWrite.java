package dev.ringroad.managed.streams;

import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;
import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.managed.state.Row;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Appends rows to a changelog that nobody else should write to, and reads them back. After an error, begin another. Not thread-safe. */
final class CheckedWrite {
    private static final int MOST_ROWS = 100_000;
    private static final int MOST_BYTES = 8 << 20;
    private static final Hasher64 HASHER = Hashing.xxh3_64();

    private final StreamsWorld world;
    private final String topic;
    private final Iterator<Row> rows;
    private final Map<Integer, Long> floors;
    private final Map<Integer, Long> position;
    private long left;

    /** What was written less what was read back, as a count and as a sum of hashes. */
    private long unmatchedRows;

    private long unmatchedHashes;

    CheckedWrite(StreamsWorld world, String topic, Stream<Row> rows, long count) {
        this.world = world;
        this.topic = topic;
        this.rows = rows.iterator();
        this.left = count;
        this.floors = world.ends(topic, false);
        this.position = new HashMap<>(floors);
    }

    /** Works for a moment, and returns nothing once all is written and read back. */
    Optional<Wait> advance() {
        long start = world.now();
        while (rows.hasNext()) {
            if (world.now() - start >= StoreSurvey.SLICE_MS) {
                return Optional.of(new Wait.KeysToBeCopied(topic, left, false));
            }
            commitSome();
        }
        Map<Integer, Long> ends = world.ends(topic, false);
        position.putAll(world.readRows(topic, position, ends, StoreSurvey.SLICE_MS, row -> {
            unmatchedRows--;
            unmatchedHashes -= hash(row);
        }));
        return position.equals(ends) ? Optional.empty() : Optional.of(new Wait.KeysToBeCopied(topic, 0, false));
    }

    /** Returns whether the changelog has got exactly these rows, and no others. */
    boolean matches() {
        return unmatchedRows == 0 && unmatchedHashes == 0;
    }

    /** Returns where the partitions ended before the first row. */
    Map<Integer, Long> floors() {
        return floors;
    }

    /** Returns where they end now. */
    Map<Integer, Long> ends() {
        return position;
    }

    private void commitSome() {
        List<Row> batch = new ArrayList<>();
        long bytes = 0;
        while (rows.hasNext() && batch.size() < MOST_ROWS && bytes < MOST_BYTES) {
            Row row = rows.next();
            batch.add(row);
            bytes += row.size();
            unmatchedRows++;
            unmatchedHashes += hash(row);
        }
        world.commit(topic, batch);
        left -= batch.size();
    }

    static long hash(Row row) {
        long hash = HASHER.hashLongLongLongToLong(row.partition(), row.timestamp(), HASHER.hashBytesToLong(row.key()));
        ByteBuffer value = row.value();
        if (value != null) {
            hash = HASHER.hashLongLongToLong(
                    hash,
                    HASHER.hashBytesToLong(value.array(), value.arrayOffset() + value.position(), value.remaining()));
        }
        for (Row.Header header : row.headers()) {
            hash = HASHER.hashLongLongLongToLong(hash, header.name().hashCode(), Arrays.hashCode(header.value()));
        }
        return hash;
    }
}
