package dev.ringroad.balance;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/** The cells, sizes and times of some records: all of them up to a limit, and past it an even sample. Not thread-safe. */
public final class Sample {
    static final int MOST_RECORDS = 2_000_000;

    /** The rest is kept back, to try the plan on. */
    private static final double PLANNED_FRACTION = 0.9;

    private static final int KEYLESS = -1;
    private static final int TIE_BITS = 20;

    /**
     * The earlier or the later records.
     *
     * @param records how many were read, of which the load may be a sample
     * @param variancePerUnit the variance that chance gives a sum of these records, for each unit of that sum
     */
    record Period(Load load, long records, double variancePerUnit) {}

    final Measure measure;
    final HotKeyFinder hotKeyFinder = new HotKeyFinder();
    private final Spread<?> spread;
    private final SplittableRandom random = new SplittableRandom(0);
    private int[] cells = new int[1_024];
    private int[] amounts = new int[cells.length];
    private long[] times = new long[cells.length];
    private long records;

    public Sample(Spread<?> spread, Measure measure) {
        this.spread = spread;
        this.measure = measure;
    }

    /** Takes a record, in any order. One with no key counts as spread evenly. */
    public void add(byte @Nullable [] key, long bytes, long timestamp) {
        int cell = key == null ? KEYLESS : spread.cell(key);
        int amount = (int) Math.min(Integer.MAX_VALUE, measure.of(1, bytes));
        if (key != null) {
            hotKeyFinder.offer(cell, key, amount);
        }
        long place = records < MOST_RECORDS ? records : random.nextLong(records + 1);
        records++;
        if (place >= MOST_RECORDS) {
            return;
        }
        if (place == cells.length) {
            int capacity = Math.min(MOST_RECORDS, 2 * cells.length);
            cells = Arrays.copyOf(cells, capacity);
            amounts = Arrays.copyOf(amounts, capacity);
            times = Arrays.copyOf(times, capacity);
        }
        cells[(int) place] = cell;
        amounts[(int) place] = amount;
        // Records come partition by partition, so their order here must not settle equal timestamps.
        times[(int) place] = Math.max(0, Math.min(Long.MAX_VALUE >> TIE_BITS, timestamp)) << TIE_BITS
                | random.nextInt(1 << TIE_BITS);
    }

    long records() {
        return records;
    }

    /** Returns the earlier and the later period. */
    List<Period> split() {
        long[] sorted = Arrays.copyOf(times, kept());
        Arrays.sort(sorted);
        long boundary = sorted.length == 0 ? 0 : sorted[(int) (PLANNED_FRACTION * sorted.length)];
        return List.of(period(time -> time < boundary), period(time -> time >= boundary));
    }

    private Period period(LongPredicate covers) {
        Load.Builder load = new Load.Builder();
        long count = 0;
        long keyless = 0;
        double squares = 0;
        for (int i = 0; i < kept(); i++) {
            if (covers.test(times[i])) {
                count++;
                squares += (double) amounts[i] * amounts[i];
                if (cells[i] == KEYLESS) {
                    keyless += amounts[i];
                } else {
                    load.add(cells[i], amounts[i]);
                }
            }
        }
        Load built = load.build(keyless);
        return new Period(built, Math.round(count * scale()), squares / Math.max(1, built.total()));
    }

    /** Returns how many records each kept one stands for. */
    double scale() {
        return Math.max(1, (double) records / MOST_RECORDS);
    }

    private int kept() {
        return (int) Math.min(records, MOST_RECORDS);
    }
}
