package dev.ringroad.managed.outcome;

import java.util.List;
import java.util.Set;

/**
 * What a move of Streams state would do, as the changelogs are now. The names are those of the JSON.
 *
 * @param pauseSeconds a rough estimate of how much longer than a plain restart the applications are down
 */
public record StoresToMove(Set<String> applications, List<Changelog> stores, long pauseSeconds) {
    /**
     * One store.
     *
     * @param layout as docs/guides/streams.md names them, {@code empty}, or {@code stays}
     * @param entries how many move, of all
     * @param bytes of the keys, values and headers that move, uncompressed
     */
    public record Changelog(String group, String topic, String layout, long allEntries, long entries, long bytes) {}
}
