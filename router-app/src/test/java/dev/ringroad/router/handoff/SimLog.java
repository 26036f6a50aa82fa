package dev.ringroad.router.handoff;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** A partition with transactions. A reader stops at the first entry whose marker has not arrived. */
final class SimLog<T> {
    /** A transaction. Its outcome reaches each partition at a time of its own. */
    static final class Txn {
        Boolean committed;

        static Txn none() {
            Txn txn = new Txn();
            txn.committed = true;
            return txn;
        }
    }

    private final List<T> values = new ArrayList<>();
    private final List<Txn> writers = new ArrayList<>();
    private int stable;

    int append(T value, Txn txn) {
        values.add(value);
        writers.add(txn);
        return values.size() - 1;
    }

    void receiveMarkers() {
        while (stable < writers.size() && writers.get(stable).committed != null) {
            stable++;
        }
    }

    int stable() {
        return stable;
    }

    int end() {
        return values.size();
    }

    /** Returns the entry at a stable offset, unless it was aborted. */
    Optional<T> read(int offset) {
        return writers.get(offset).committed ? Optional.of(values.get(offset)) : Optional.empty();
    }
}
