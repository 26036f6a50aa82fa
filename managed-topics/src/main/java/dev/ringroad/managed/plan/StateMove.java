package dev.ringroad.managed.plan;

import java.util.Locale;
import java.util.Map;
import java.util.SortedMap;
import java.util.stream.Stream;

/**
 * The move of compacted topics' state to where their keys belong. It is stored with the first revision of a change and outlasts
 * it, or stands alone to mend an earlier one. No other change begins while it is open.
 *
 * @param driver the one command that may act on it, once no change is open
 * @param ownSettings for each of its topics, those of the settings that it overrides which were set on the topic itself
 * @param floors while copying, where each partition ended as that began. While trimming, only of those that are trimmed.
 * @param heldSince the epoch milliseconds from which compaction is known to have been held up, or 0
 * @param throttle the most bytes to copy in a second, or 0 for no limit
 */
public record StateMove(
        String id,
        String driver,
        Stage stage,
        SortedMap<String, Map<String, String>> ownSettings,
        Map<PartitionId, Long> floors,
        long heldSince,
        long throttle) {

    /** How far it has come. */
    public enum Stage {
        HOLDING,
        COPYING,
        TRIMMING,
        GIVING_UP,
        /** A stage of a newer release. */
        UNKNOWN;

        public static Stage of(String code) {
            return Stream.of(values())
                    .filter(stage -> stage.toString().equals(code))
                    .findFirst()
                    .orElse(UNKNOWN);
        }

        /** It goes back to holding if somebody has let compaction go on. */
        private boolean leadsTo(Stage next) {
            return switch (this) {
                case HOLDING -> next == COPYING || next == HOLDING || next == GIVING_UP;
                case COPYING -> next == TRIMMING || next == HOLDING || next == GIVING_UP;
                case TRIMMING -> next == GIVING_UP;
                case GIVING_UP, UNKNOWN -> false;
            };
        }

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT).replace('_', '-');
        }
    }

    /** Returns one that has done nothing yet. */
    public static StateMove first(String id, SortedMap<String, Map<String, String>> ownSettings, long throttle) {
        return new StateMove(id, id, Stage.HOLDING, ownSettings, Map.of(), 0, throttle);
    }

    public StateMove drivenBy(String command, long bytesPerSecond) {
        return new StateMove(id, command, stage, ownSettings, floors, heldSince, bytesPerSecond);
    }

    public StateMove withOwnSettings(SortedMap<String, Map<String, String>> settings) {
        return new StateMove(id, driver, stage, settings, floors, heldSince, throttle);
    }

    public StateMove holdingSince(long epochMillis) {
        return at(Stage.HOLDING, Map.of(), epochMillis);
    }

    public StateMove at(Stage next, Map<PartitionId, Long> offsets) {
        return at(next, offsets, heldSince);
    }

    /** A change that has switched did so while compaction was held up. */
    StateMove after(OpenChange ended) {
        return ended.calledOff() ? at(Stage.GIVING_UP, Map.of()) : holdingSince(ended.switchAt());
    }

    /** Returns the floors of one topic, by partition. */
    public Map<Integer, Long> floorsOf(String topic) {
        return PartitionId.ofTopic(topic, floors);
    }

    private StateMove at(Stage next, Map<PartitionId, Long> offsets, long since) {
        if (!stage.leadsTo(next)) {
            throw new IllegalStateException("A move of state cannot go from " + stage + " to " + next);
        }
        return new StateMove(id, driver, next, ownSettings, offsets, since, throttle);
    }
}
