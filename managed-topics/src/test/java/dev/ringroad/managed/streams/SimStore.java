package dev.ringroad.managed.streams;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.managed.plan.Store;
import dev.ringroad.managed.plan.StoreLayout;
import dev.ringroad.managed.state.Row;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** A store of one kind: what its tasks write to their changelog, what they restore from it, and what they should have. */
final class SimStore {
    static final long HISTORY_MS = 400;

    /** How Streams restores a store. */
    enum Restore {
        LAST_ROW_OF_EACH_KEY,
        /** It skips a row that is older than its history, measured from the newest before it. */
        VERSIONED,
        /** An in-memory store that retains duplicates adds every value, and ignores tombstones. */
        EVERY_VALUE
    }

    final String changelog;
    private final SimStreams world;
    private final StoreLayout layout;
    private final Restore restore;
    /** The changelog as it would be if it had one partition. */
    private final List<Row> twin = new ArrayList<>();

    SimStore(SimStreams world, StoreLayout layout, Restore restore) {
        this.world = world;
        this.layout = layout;
        this.restore = restore;
        this.changelog = "app-" + layout + "-" + restore + "-changelog";
    }

    static byte[] changelogKey(StoreLayout layout, String recordKey, long time, int sequence) {
        byte[] key = recordKey.getBytes(UTF_8);
        ByteBuffer bytes = ByteBuffer.allocate(key.length + 16);
        switch (layout) {
            case KEY_VALUE -> bytes.put(key);
            case WINDOW -> bytes.put(key).putLong(time / 100 * 100).putInt(0);
            case JOIN_WINDOW -> bytes.put(key).putLong(time).putInt(sequence);
            case SESSION -> bytes.put(key).putLong(time / 100 * 100 + 99).putLong(time / 100 * 100);
            case SUPPRESSED_WINDOW -> bytes.put(key).putLong(time / 100 * 100);
            case OUTER_JOIN -> bytes.putLong(time).put((byte) (sequence % 2)).put(key);
            case JOIN_BUFFER -> bytes.put((byte) 0).putLong(time).put(key).putInt(sequence);
        }
        return Arrays.copyOf(bytes.array(), bytes.position());
    }

    Store asPlanned() {
        return new Store(changelog, layout, restore == Restore.VERSIONED ? HISTORY_MS : null);
    }

    void put(Mapping mapping, String key, long time, boolean deletes) {
        ByteBuffer value = deletes && layout != StoreLayout.JOIN_WINDOW ? null : UTF_8.encode("value-" + twin.size());
        Row row = new Row(
                Placer.of(mapping).partition(key.getBytes(UTF_8)),
                -1,
                changelogKey(layout, key, time, twin.size() + 1),
                value,
                time,
                List.of(new Row.Header("v", new byte[] {(byte) twin.size()})));
        twin.add(row);
        world.append(changelog, row);
    }

    /** Looks every key up at times all through the history. A task must have nothing of another's keys. */
    void assertHasItsTwinsVersions(LocalVersionedStore local, Mapping mapping, int partition, long streamTime) {
        Placer placer = Placer.of(mapping);
        for (String key : twin.stream()
                .map(row -> new String(row.key(), UTF_8))
                .distinct()
                .toList()) {
            boolean belongs = placer.partition(key.getBytes(UTF_8)) == partition;
            for (long time = streamTime; time >= streamTime - HISTORY_MS; time -= 50) {
                assertThat(local.get(key, time))
                        .as("%s at %d in partition %d", key, time, partition)
                        .isEqualTo(belongs ? versionAt(key, time) : null);
            }
        }
    }

    /** Restores every task from nothing. */
    void assertRestoresAsItsTwin(Mapping mapping, long streamTime) {
        Placer placer = Placer.of(mapping);
        List<List<Row>> log = world.logs.get(changelog);
        for (int index = 0; index < log.size(); index++) {
            int partition = index;
            Predicate<Row> belongs = row -> placer.partition(layout.recordKey(row.key())) == partition;
            Stream<Row> restored = restore(log.get(partition), streamTime)
                    .filter(row -> restore != Restore.EVERY_VALUE || belongs.test(row));
            assertThat(texts(restored))
                    .as("partition %d of %s", partition, changelog)
                    .isEqualTo(texts(restore(twin, streamTime).filter(belongs)));
        }
    }

    private String versionAt(String key, long time) {
        return twin.stream()
                .filter(row -> Arrays.equals(row.key(), key.getBytes(UTF_8)) && row.timestamp() <= time)
                .reduce((best, row) -> row.timestamp() >= best.timestamp() ? row : best)
                .filter(row -> row.value() != null)
                .map(row -> row.timestamp() + " " + UTF_8.decode(row.value().duplicate()))
                .orElse(null);
    }

    private Stream<Row> restore(List<Row> rows, long streamTime) {
        return switch (restore) {
            case EVERY_VALUE -> rows.stream().filter(row -> row.value() != null);
            case LAST_ROW_OF_EACH_KEY ->
                rows.stream()
                        .collect(toMap(row -> ByteBuffer.wrap(row.key()), row -> row, (first, last) -> last))
                        .values()
                        .stream()
                        .filter(row -> row.value() != null);
            case VERSIONED -> visibleVersions(rows, streamTime - HISTORY_MS);
        };
    }

    /** Returns the values that a query can get: those after a time, and the one that held then. */
    private static Stream<Row> visibleVersions(List<Row> rows, long since) {
        Map<ByteBuffer, TreeMap<Long, Row>> versions = new HashMap<>();
        long newest = 0;
        for (Row row : rows) {
            newest = Math.max(newest, row.timestamp());
            if (row.timestamp() >= newest - HISTORY_MS) {
                versions.computeIfAbsent(ByteBuffer.wrap(row.key()), unused -> new TreeMap<>())
                        .put(row.timestamp(), row);
            }
        }
        return versions.values().stream()
                .flatMap(ofKey -> ofKey.tailMap(requireNonNullElse(ofKey.floorKey(since), since)).values().stream())
                .filter(row -> row.value() != null);
    }

    private static List<String> texts(Stream<Row> rows) {
        return rows.map(row -> HexFormat.of().formatHex(row.key()) + " "
                        + UTF_8.decode(row.value().duplicate()) + " " + row.timestamp() + " "
                        + row.headers().get(0).value()[0])
                .sorted()
                .toList();
    }
}
