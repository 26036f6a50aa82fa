package dev.ringroad.key;

import java.math.BigDecimal;
import java.math.BigInteger;
import org.jspecify.annotations.Nullable;

/** The text of a number as a key, which is the same in every format: 7, 7.0 and 7.00 are one key, and 7.5 is none. */
final class NumberKeys {
    static final int MAX_DIGITS = 1_000;

    private NumberKeys() {}

    static @Nullable String whole(String decimal) {
        try {
            return decimal.length() > 2 * MAX_DIGITS ? null : whole(new BigDecimal(decimal));
        } catch (NumberFormatException notANumber) {
            return null;
        }
    }

    /** Gives the exact value, since the shortest text of a double differs between versions of Java. */
    static @Nullable String whole(double number) {
        return Double.isFinite(number) ? whole(new BigDecimal(number)) : null;
    }

    /** Takes a big-endian two's complement, and how many of its digits follow the point. */
    static @Nullable String whole(byte[] unscaled, int scale) {
        if (unscaled.length == 0 || unscaled.length > MAX_DIGITS) {
            return null;
        }
        return whole(new BigDecimal(new BigInteger(unscaled), scale));
    }

    private static @Nullable String whole(BigDecimal number) {
        try {
            BigDecimal bare = number.stripTrailingZeros();
            return bare.scale() <= 0 && bare.scale() > -MAX_DIGITS ? bare.toPlainString() : null;
        } catch (ArithmeticException exponentOutOfRange) {
            return null;
        }
    }
}
