package dev.ringroad.managed.engine;

import static java.util.Objects.requireNonNull;

import dev.ringroad.managed.answers.Answers;
import dev.ringroad.managed.answers.Claims;
import dev.ringroad.managed.answers.RollCallTopics;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.plan.HeldRollCall;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.rollcall.RollCalls;
import dev.ringroad.text.Failure;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Asks the producers of some topics which records they placed, and holds that against what the topics got. It never sleeps: its
 * caller advances it until it has findings. Not thread-safe.
 *
 * <p>The records that count lie between two sets of end offsets. The first is taken once records that were placed before their
 * producers heard of the roll call should have arrived. The second is taken before the producers are asked, so no clock is
 * needed to know that their answers cover it.
 */
public final class RollCall implements AutoCloseable {
    public static final Duration USUAL_SPAN = Duration.ofSeconds(5);
    private static final Duration SHORTEST_SPAN = Duration.ofSeconds(1);
    private static final Duration LONGEST_SPAN = Duration.ofMinutes(10);

    /** What a record is given to arrive, besides its producer's linger. A short roll call allows half its span. */
    private static final long LEAD_IN_MS = 2_000;

    private static final long LONGEST_LINGER_MS = 30_000;
    /** For one that answered at first. */
    private static final long LAST_ANSWER_MS = 4_000;
    /** For one that has not answered yet, where there are records that it may claim. It has a connection to make. */
    private static final long FIRST_ANSWER_MS = 2_000;
    /** Beyond the span, until producers take the command for dead. It must last until the change is opened. */
    private static final long LASTS_MS = 120_000;
    /** How far the clocks of a producer and of this command are taken to differ, which only chooses between two warnings. */
    private static final long CLOCK_ERROR_MS = 250;

    /** Answers that come while the records are read may explain some. Producers that keep starting must not keep it reading. */
    private static final int MOST_REREADS = 2;

    private enum Stage {
        NEW,
        LEAD_IN,
        SPAN,
        COLLECTING,
        READING,
        DONE
    }

    private final World world;
    private final RollCallTopics calls;
    private final List<PartitionId> partitions;
    private final Set<String> topics = new TreeSet<>();
    private final long spanMs;
    private final String id = RollCalls.KEY_PREFIX + UUID.randomUUID();
    private final Answers answers = new Answers(id, topics);

    private Stage stage = Stage.NEW;
    private long stageBegan;
    private boolean open;
    private long answersFrom;
    private long answersPosition;
    private Map<PartitionId, Long> from = Map.of();
    private Map<PartitionId, Long> to = Map.of();
    private long measuredMs;
    private long askedAt;
    private int rereads;
    private @Nullable RecordTally tally;
    private @Nullable RollCallFindings findings;

    /** The span is the time whose records are checked. */
    public RollCall(World world, List<PartitionId> partitions, Duration span) {
        requireInRange(span);
        this.world = world;
        this.calls = world.rollCallTopics();
        this.partitions = partitions;
        this.spanMs = span.toMillis();
        partitions.forEach(partition -> topics.add(partition.topic()));
    }

    static void requireInRange(Duration span) {
        if (span.compareTo(SHORTEST_SPAN) < 0 || span.compareTo(LONGEST_SPAN) > 0) {
            throw new RefusedException(
                    new Refusal.RollCallSpanOutOfRange(SHORTEST_SPAN.toSeconds(), LONGEST_SPAN.toSeconds()));
        }
    }

    /** Does what is due, and returns the findings once there are any. */
    public Optional<RollCallFindings> advance() {
        if (open) {
            answersPosition = calls.readAnswers(answersPosition, answer -> answers.accept(answer, world.now()));
        }
        long waited = world.now() - stageBegan;
        switch (stage) {
            case NEW -> begin();
            case LEAD_IN -> leadIn(waited);
            case SPAN -> span(waited);
            case COLLECTING -> collect(waited);
            case READING -> read(waited);
            case DONE -> {}
        }
        return Optional.ofNullable(findings);
    }

    /** Returns what a change must store of it, or null if none could be held. */
    public @Nullable HeldRollCall held(boolean strict) {
        RollCallFindings found = requireNonNull(findings);
        return found.attendance() == null
                ? null
                : new HeldRollCall(id, answersFrom, answers.all().size(), found.claimedRecords(), strict);
    }

    /** Returns whether any producer has said that it places a topic's records. */
    boolean wasAnsweredFor(String topic) {
        return answers.all().stream()
                .anyMatch(received -> received.answer().topic().equals(topic));
    }

    /** Tells the producers that it is over. Until then, one that is closed says so. */
    @Override
    public void close() {
        if (open) {
            open = false;
            calls.end(id);
        }
    }

    private void begin() {
        Optional<String> obstacle = calls.prepare();
        if (obstacle.isPresent()) {
            finish(new RollCallFindings(null, List.of(new Warning.NoRollCall(calls.answerTopic(), obstacle.get()))));
            return;
        }
        if (!open) {
            answersFrom = calls.answersEnd();
            answersPosition = answersFrom;
            open = true;
        }
        calls.call(id, topics, 0, spanMs + LASTS_MS);
        enter(Stage.LEAD_IN);
    }

    private void leadIn(long waited) {
        long linger = answers.all().stream()
                .mapToLong(received -> received.answer().producer().lingerMs())
                .max()
                .orElse(0);
        if (waited >= Math.min(LEAD_IN_MS, spanMs / 2) + Math.min(LONGEST_LINGER_MS, linger)) {
            from = world.ends(partitions, false);
            enter(Stage.SPAN);
        }
    }

    private void span(long waited) {
        if (waited >= spanMs) {
            to = world.ends(partitions, false);
            measuredMs = waited;
            calls.call(id, topics, 1, spanMs + LASTS_MS);
            enter(Stage.COLLECTING);
            askedAt = stageBegan;
        }
    }

    private void collect(long waited) {
        if (waited >= LAST_ANSWER_MS || allHaveAnswered()) {
            enter(Stage.READING);
        }
    }

    private void read(long waited) {
        if (waited > spanMs + LASTS_MS / 2) {
            throw new Failure("The records of the roll call could not be read in time. Run this nearer to the brokers,"
                    + " lift any fetch quota on it, or wait for a quieter hour");
        }
        // A read that fails has counted some records already, so the next one starts afresh.
        RecordTally reading = tally != null ? tally : new RecordTally(world, answers, from, to);
        tally = null;
        boolean done = reading.advance();
        tally = reading;
        if (!done) {
            return;
        }
        boolean explained = reading.count(Claims.Match.UNCLAIMED) + reading.count(Claims.Match.SURPLUS) == 0;
        long sinceAsked = world.now() - askedAt;
        if ((!explained && sinceAsked < FIRST_ANSWER_MS) || (!allHaveAnswered() && sinceAsked < LAST_ANSWER_MS)) {
            return;
        }
        if (!explained && reading.answersRevision != answers.revision() && rereads++ < MOST_REREADS) {
            tally = null;
        } else {
            finish(RollCallFindings.of(answers, reading, measuredMs, notedFrom()));
        }
    }

    private boolean allHaveAnswered() {
        return answers.all().stream().allMatch(received -> received.answer().settles(1));
    }

    private long notedFrom() {
        return answers.all().stream()
                .flatMap(received -> received.lastUnnotedAt().stream())
                .map(at -> world.epochMillis() - (world.now() - at) + CLOCK_ERROR_MS)
                .max(Long::compare)
                .orElse(Long.MIN_VALUE);
    }

    private void enter(Stage next) {
        stage = next;
        stageBegan = world.now();
    }

    private void finish(RollCallFindings found) {
        findings = found;
        stage = Stage.DONE;
    }
}
