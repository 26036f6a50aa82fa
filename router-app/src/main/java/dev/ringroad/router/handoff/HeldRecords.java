package dev.ringroad.router.handoff;

import java.util.function.ObjLongConsumer;

/**
 * A task's held records, in order of position and then of arrival. It changes in the task's transaction.
 *
 * @param <R> a record
 */
public interface HeldRecords<R> {
    void add(long position, R record);

    /**
     * Removes the records of a range of positions in order, while the budget lasts.
     *
     * @return the position up to which the range is now empty
     */
    long take(long start, long end, BatchBudget budget, ObjLongConsumer<R> out);
}
