package dev.ringroad.router.handoff;

/** How much one round of releasing may do, so that it stays well inside its transaction. */
public final class Budget {
    private long records;
    private long bytes;

    public Budget(long records, long bytes) {
        this.records = records;
        this.bytes = bytes;
    }

    public boolean isSpent() {
        return records <= 0 || bytes <= 0;
    }

    public void spend(int recordBytes) {
        records--;
        bytes -= recordBytes;
    }
}
