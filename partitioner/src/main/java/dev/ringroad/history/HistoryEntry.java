package dev.ringroad.history;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One change of one topic, by partition. It is immutable. */
public final class HistoryEntry {
    /** In each partition that keys went to, the offset from which their records lie. */
    public final Map<Integer, Long> starts;

    /** In each partition that keys left, the offset before which their records lie. Null until the change has taken it. */
    public final @Nullable Map<Integer, Long> cut;

    HistoryEntry(Map<Integer, Long> starts, @Nullable Map<Integer, Long> cut) {
        this.starts = starts;
        this.cut = cut;
    }
}
