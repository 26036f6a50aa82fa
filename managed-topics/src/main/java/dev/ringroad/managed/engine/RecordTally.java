package dev.ringroad.managed.engine;

import dev.ringroad.managed.answers.Answers;
import dev.ringroad.managed.answers.Claims;
import dev.ringroad.managed.outcome.Attendance;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.rollcall.Fingerprints;
import dev.ringroad.text.Printable;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;

/** Holds the records between two offsets against the answers to a roll call, as those were when it began. Not thread-safe. */
final class RecordTally {
    private static final long READ_MS = 1_000;
    private static final int MOST_KEYS = 5;
    private static final int MOST_HEADER_NAMES = 10;
    private static final int MOST_PARTITIONS = 10;
    private static final int LONGEST_TEXT = 80;

    final int answersRevision;
    private final World world;
    private final Claims claims;
    private final int level;
    private final Map<PartitionId, Long> position;
    private final Map<PartitionId, Long> to;
    private final Map<Claims.Match, Long> matches = new EnumMap<>(Claims.Match.class);
    private long records;

    private final Set<String> unclaimedKeys = new LinkedHashSet<>();
    private final Set<String> unclaimedHeaderNames = new LinkedHashSet<>();
    private final SortedSet<PartitionId> unclaimedPartitions = new TreeSet<>();
    private long latestUnclaimedSentAt;

    RecordTally(World world, Answers answers, Map<PartitionId, Long> from, Map<PartitionId, Long> to) {
        this.world = world;
        this.answersRevision = answers.revision();
        this.claims = new Claims(answers);
        this.level = answers.level();
        this.position = new HashMap<>(from);
        this.to = to;
    }

    /** Reads on, and returns whether it has read all. */
    boolean advance() {
        if (PartitionId.anyBelow(position, to)) {
            position.putAll(world.scan(Map.copyOf(position), to, READ_MS, this::count));
        }
        return !PartitionId.anyBelow(position, to);
    }

    long records() {
        return records;
    }

    long checked() {
        return matches.values().stream().mapToLong(Long::longValue).sum();
    }

    long count(Claims.Match match) {
        return matches.getOrDefault(match, 0L);
    }

    /** Returns whether each unclaimed record is dated by its producer at an epoch millisecond or before. */
    boolean unclaimedAreDatedBy(long time) {
        return latestUnclaimedSentAt <= time;
    }

    Attendance.Unclaimed unclaimed(long spanMs) {
        long count = count(Claims.Match.UNCLAIMED);
        double share = (double) count / Math.max(1, checked());
        return new Attendance.Unclaimed(
                count,
                share,
                share * records * 1_000 / Math.max(1, spanMs),
                List.copyOf(unclaimedKeys),
                List.copyOf(unclaimedHeaderNames),
                unclaimedPartitions.stream()
                        .limit(MOST_PARTITIONS)
                        .map(PartitionId::toString)
                        .toList());
    }

    private void count(World.Keyed record) {
        records++;
        if (!Fingerprints.isSampled(record.fingerprint(), level)) {
            return;
        }
        Claims.Match match = claims.see(record.partition().topic(), record.fingerprint());
        matches.merge(match, 1L, Long::sum);
        if (match == Claims.Match.UNCLAIMED) {
            noteExample(record);
        }
    }

    private void noteExample(World.Keyed record) {
        latestUnclaimedSentAt = Math.max(latestUnclaimedSentAt, record.sentAt() < 0 ? Long.MAX_VALUE : record.sentAt());
        unclaimedPartitions.add(record.partition());
        if (unclaimedKeys.size() < MOST_KEYS) {
            unclaimedKeys.add(Printable.shorten(Printable.key(record.key()), LONGEST_TEXT));
        }
        for (String name : record.headerNames().get()) {
            if (unclaimedHeaderNames.size() < MOST_HEADER_NAMES) {
                unclaimedHeaderNames.add(Printable.shorten(name, LONGEST_TEXT));
            }
        }
    }
}
