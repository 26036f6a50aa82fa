package dev.ringroad.balance;

import java.util.List;

/**
 * Who owns each cell. Immutable.
 *
 * @param <T> the form in which that is stored
 */
public interface Spread<T> {
    T value();

    /** Returns {@code partition} or {@code worker}. */
    String unit();

    List<String> names();

    /** Returns the cell of a serialized key. */
    int cell(byte[] key);

    Shares shares(Load load);

    /** Makes as many of the moves, from the first, as can be stored. Cells in which nothing was measured may move too. */
    Spread<T> after(List<CellMove> moves, Load measured);
}
