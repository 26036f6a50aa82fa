package dev.ringroad.router.handoff;

import java.util.function.BooleanSupplier;

/** How much one round of releasing may do, so that it stays well inside its transaction. */
public final class BatchBudget {
    private final BooleanSupplier late;
    private boolean begun;
    private long records;
    private long bytes;

    public BatchBudget(long records, long bytes) {
        this(records, bytes, () -> false);
    }

    /** Makes a budget that is also spent once it is late, though never before its first record. */
    public BatchBudget(long records, long bytes, BooleanSupplier late) {
        this.late = late;
        this.records = records;
        this.bytes = bytes;
    }

    public boolean isSpent() {
        return records <= 0 || bytes <= 0 || (begun && late.getAsBoolean());
    }

    public void spend(int recordBytes) {
        begun = true;
        records--;
        bytes -= recordBytes;
    }
}
