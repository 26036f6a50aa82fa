package dev.ringroad.balance;

import dev.ringroad.text.Figures;
import dev.ringroad.text.Printable;
import java.util.List;
import java.util.Locale;

/**
 * What a balance would do, or why it does nothing. The names are those of the commands' JSON.
 *
 * @param reason the outcome, as a sentence
 * @param planned its gain on the records that it was made from
 * @param later its gain on the latest records, which it was not made from
 * @param load each owner's, in the records that it was made from
 */
public record Forecast(
        Outcome outcome,
        String reason,
        Measure by,
        PeakReduction planned,
        PeakReduction later,
        List<Owner> load,
        List<HotKey> hotKeys) {
    /** Only the first changes anything. */
    public enum Outcome {
        MOVES,
        TOO_FEW_RECORDS,
        WITHIN_TOLERANCE,
        WITHIN_CHANCE,
        NO_MOVE_HELPS,
        /** The plan has no room for more slot overrides. The name is public, as a value in the JSON. */
        EXCEPTIONS_FULL,
        NO_GAIN_LATER;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT).replace('_', '-');
        }
    }

    /** A partition or a worker. */
    public record Owner(String name, long before, long after) {}

    /**
     * A key that is too hot for any owner, with any others of its slot.
     *
     * @param share its fraction of all the load
     * @param leastPeak the peak that it makes even alone
     */
    public record HotKey(String key, double share, double leastPeak) {
        public String sentence(String unit) {
            return "Hot key " + Printable.shorten(key, 48) + " has " + Figures.percent(share)
                    + " of the load, which is " + Figures.ratio(leastPeak) + " times a " + unit
                    + "'s share even alone. No placement can do better: split the key";
        }
    }
}
