package dev.ringroad.managed.protocol;

import dev.ringroad.managed.answers.Answer;
import dev.ringroad.managed.answers.Answers;
import dev.ringroad.managed.answers.Claims;
import dev.ringroad.managed.plan.PartitionId;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The records of moving keys that have reached their old partitions since the announcement, held against those that producers
 * confirm. A record is usually read before its confirmation, so it is kept until then. Not thread-safe.
 */
final class OldWayRecords {
    /** These take about 40 MB. Any further record counts as claimed by nobody. */
    private static final int MOST_KEPT = 1_000_000;

    /**
     * One such record.
     *
     * @param readAt when this command read it
     * @param datedLate whether its timestamp is from after the switch
     */
    record Seen(PartitionId partition, int fingerprint, long readAt, boolean datedLate) {}

    private final Answers confirmations;
    private final List<Seen> kept = new ArrayList<>();
    private Claims claims;
    private int claimsRevision;
    private @Nullable Seen lastUnclaimed;
    private @Nullable Seen lastUnclaimedAndLate;
    /** The last that there was no room for, or the last of those that was dated late. */
    private @Nullable Seen dropped;

    OldWayRecords(Answers confirmations) {
        this.confirmations = confirmations;
        this.claims = new Claims(confirmations);
        this.claimsRevision = confirmations.revision();
    }

    void add(Seen record) {
        if (kept.size() < MOST_KEPT) {
            kept.add(record);
        } else if (dropped == null || record.datedLate() || !dropped.datedLate()) {
            dropped = record;
        }
        match(record);
    }

    boolean hasAllOf(Answer confirmation) {
        return upToDate().hasSeenAllOf(confirmation);
    }

    /** Returns whether each confirmed record is in the log exactly once, so that none was mistaken for another like it. */
    boolean addUp() {
        return upToDate().addUp() && dropped == null && confirmations.level() == 0;
    }

    Optional<Seen> lastUnclaimed() {
        upToDate();
        return Optional.ofNullable(lastUnclaimed);
    }

    /** Returns the last record that no confirmation lists, and that is dated after the switch. */
    Optional<Seen> lastUnclaimedAndLate() {
        upToDate();
        return Optional.ofNullable(lastUnclaimedAndLate);
    }

    private Claims upToDate() {
        if (claimsRevision != confirmations.revision()) {
            claimsRevision = confirmations.revision();
            claims = new Claims(confirmations);
            lastUnclaimed = null;
            lastUnclaimedAndLate = null;
            kept.forEach(this::match);
            Optional.ofNullable(dropped).ifPresent(this::match);
        }
        return claims;
    }

    private void match(Seen record) {
        if (claims.see(record.partition().topic(), record.fingerprint()) == Claims.Match.UNCLAIMED) {
            lastUnclaimed = record;
            lastUnclaimedAndLate = record.datedLate() ? record : lastUnclaimedAndLate;
        }
    }
}
