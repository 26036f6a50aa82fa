package dev.ringroad.rollcall;

import static java.util.Objects.requireNonNull;

import dev.ringroad.mapping.Placer;
import dev.ringroad.plan.Moment;
import dev.ringroad.plan.PlanText;
import dev.ringroad.plan.Schedule;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * One producer's part in one topic: it decides whether a record may be placed now and where, and notes what it placed for
 * whoever calls. Thread-safe. Outside a call it takes no lock.
 *
 * <p>In a change, placing a record and confirming the switch happen under one lock. So a confirmation lists every record
 * that went the old way since the announcement was read, and none goes that way afterwards.
 */
public final class Participant {
    public static final String ANSWER_FIRST_LINE = "ringroad-answer";
    /** Is added to the name of the plan topic. */
    public static final String ANSWER_TOPIC_SUFFIX = "-answers";

    /** In place of a partition: ask again in a moment. */
    public static final int WAIT = -1;
    /** In place of a partition: fail the record, since the producer is out of touch. */
    public static final int FAIL = -2;
    /** In place of a partition: the record has no key, or its topic has no plan. */
    public static final int NOT_BY_PLAN = -3;

    /** A producer that may hardly block would otherwise never catch up, and would place records by a plan of any age. */
    private static final long LEAST_PATIENCE_TO_KEEP_MS = 15_000;

    private static final long NOTICE_OF_A_SWITCH_MS = 3_000;

    private final String topic;
    private final Schedule schedule;
    private final RollCalls rollCalls;
    private final Contact contact;
    private final Schedule.Clocks clocks;
    private final boolean failsOutOfTouch;
    private final long patienceMs;
    private final LongAdder placed = new LongAdder();
    /** A change that was announced before this producer first used the topic, so that nobody expects to hear from it. */
    private final @Nullable String announcedBeforeFirstUse;

    private volatile long lastPlacedAt = Notes.NEVER;

    /** These three are guarded by this. */
    private final Map<String, Notes> rollCallNotes = new HashMap<>();

    private @Nullable Notes changeNotes;
    private boolean notingChange;

    public Participant(
            String topic,
            Schedule schedule,
            RollCalls rollCalls,
            Contact contact,
            Schedule.Clocks clocks,
            boolean failsOutOfTouch,
            long maxBlockMs) {
        this.topic = topic;
        this.schedule = schedule;
        this.rollCalls = rollCalls;
        this.contact = contact;
        this.clocks = clocks;
        this.failsOutOfTouch = failsOutOfTouch;
        this.patienceMs = failsOutOfTouch ? maxBlockMs : Math.max(maxBlockMs, LEAST_PATIENCE_TO_KEEP_MS);
        Schedule.Change change = schedule.change();
        this.announcedBeforeFirstUse = change != null && change.announcedAfter != null ? change.id : null;
    }

    /**
     * Returns a record's partition, or one of the three negative constants.
     *
     * @param repeated whether the client has asked about this very record before, so that it must not count twice
     * @throws IllegalArgumentException if the topic's plan cannot be read
     */
    public int place(byte @Nullable [] key, byte @Nullable [] value, boolean repeated) {
        Moment now = clocks.forARecord();
        if (contact.lastInTouch().ageAt(now.wall, now.elapsed) > Contact.IN_TOUCH_MS) {
            boolean mustFail = failsOutOfTouch && schedule.placer() != null;
            if ((mustFail || contact.hasSlept() || awaitsAnnouncement()) && contact.isWorthWaiting(patienceMs)) {
                return WAIT;
            }
            if (mustFail) {
                return FAIL;
            }
        }
        Placer placer = schedule.placer();
        if (key == null) {
            return NOT_BY_PLAN;
        }
        if (placer != null && schedule.change() != null) {
            return placeAndNote(key, fingerprint(key, value), repeated);
        }
        // A topic with no plan is called when it is about to get one, as the repartition topics of Streams are.
        if (!repeated && !rollCalls.of(topic).isEmpty()) {
            sample(fingerprint(key, value));
        }
        if (placer == null) {
            return NOT_BY_PLAN;
        }
        count(now.elapsed, repeated);
        return placer.partition(key);
    }

    /** Returns the answers that have become due, without the lines that say who the producer is. */
    public synchronized List<PlanText> answers(boolean closing) {
        List<PlanText> due = new ArrayList<>();
        List<RollCalls.RollCall> open = rollCalls.of(topic);
        Map<String, Notes> stillOpen = new HashMap<>();
        for (RollCalls.RollCall call : open) {
            Notes notes = notesFor(call);
            stillOpen.put(call.id, notes);
            if (closing || call.round > notes.answeredRound) {
                due.add(notes.answer(topic, call.round, closing, clocks.elapsed()));
            }
        }
        rollCallNotes.keySet().retainAll(stillOpen.keySet());
        Schedule.Change change = schedule.change();
        if (change == null) {
            changeNotes = null;
            return due;
        }
        Notes notes = notesFor(change);
        if (closing || (notes.answeredRound < 1 && hasSwitched(change))) {
            beginToNote(notes, change);
            due.add(notes.answer(topic, 1, closing, clocks.elapsed()));
        } else if (notes.answeredRound < 0) {
            notes.answeredRound = 0;
            due.add(new Notes(change.id, Notes.NEVER).answer(topic, 0, false, 0));
        }
        return due;
    }

    /** Returns whether a roll call or a change is open. */
    public boolean isCalled() {
        return schedule.change() != null || !rollCalls.of(topic).isEmpty();
    }

    /** Returns how many records it has placed by the plan. */
    public long placed() {
        return placed.sum();
    }

    private boolean awaitsAnnouncement() {
        Schedule.Change change = schedule.change();
        return change != null && change.announcedAfter == null;
    }

    private synchronized int placeAndNote(byte[] key, int fingerprint, boolean repeated) {
        Schedule.Change change;
        Placer placer;
        Placer pending;
        synchronized (schedule) {
            change = schedule.change();
            placer = requireNonNull(schedule.placer());
            pending = schedule.pendingPlacer();
        }
        int partition = placer.partition(key);
        long now = clocks.elapsed();
        if (change != null && change.announcedAfter != null) {
            Notes notes = notesFor(change);
            beginToNote(notes, change);
            boolean goesOldWay = pending != null && pending.partition(key) != partition;
            if (goesOldWay
                    && (change.id.equals(announcedBeforeFirstUse)
                            || change.announcedAfter.age(clocks) >= change.plan.switchDelayMs())) {
                return WAIT;
            }
            if (goesOldWay && !repeated) {
                notes.keep(fingerprint, now);
            }
        }
        if (!repeated) {
            sample(fingerprint);
        }
        count(now, repeated);
        return partition;
    }

    private static int fingerprint(byte[] key, byte @Nullable [] value) {
        return Fingerprints.of(key, value == null ? null : ByteBuffer.wrap(value));
    }

    private synchronized void sample(int fingerprint) {
        for (RollCalls.RollCall call : rollCalls.of(topic)) {
            notesFor(call).sample(fingerprint);
        }
    }

    private void count(long now, boolean repeated) {
        if (!repeated) {
            placed.increment();
        }
        // Threads that share a producer would slow each other down if each of their records wrote this.
        if (lastPlacedAt != now) {
            lastPlacedAt = now;
        }
    }

    /** A plan that cannot be read fails the sends, and is never confirmed. */
    private boolean hasSwitched(Schedule.Change change) {
        try {
            synchronized (schedule) {
                return change.announcedAfter != null && schedule.placer() != null && schedule.pendingPlacer() == null;
            }
        } catch (IllegalArgumentException unreadable) {
            return false;
        }
    }

    private Notes notesFor(RollCalls.RollCall call) {
        Notes notes = rollCallNotes.get(call.id);
        if (notes == null) {
            notes = new Notes(call.id, lastPlacedAt);
            rollCallNotes.put(call.id, notes);
        }
        return notes;
    }

    private Notes notesFor(Schedule.Change change) {
        if (changeNotes == null || !changeNotes.call.equals(change.id)) {
            changeNotes = new Notes(change.id, Notes.NEVER);
            notingChange = false;
        }
        return changeNotes;
    }

    private void beginToNote(Notes notes, Schedule.Change change) {
        if (!notingChange) {
            notingChange = true;
            long last = lastPlacedAt;
            // A producer that is closed while it is out of touch may have missed the announcement.
            Moment announcedAfter = change.announcedAfter != null ? change.announcedAfter : contact.lastInTouch();
            notes.lastUnnotedAt = last;
            notes.late = last != Notes.NEVER && last - announcedAfter.elapsed >= NOTICE_OF_A_SWITCH_MS;
        }
    }
}
