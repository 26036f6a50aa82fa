package dev.ringroad;

import dev.ringroad.plan.PlanText;
import dev.ringroad.rollcall.Contact;
import dev.ringroad.rollcall.Participant;
import dev.ringroad.rollcall.RollCalls;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * Answers calls for all the producers that share a {@link PlanFollower}, on a thread of its own. That thread hardly waits for
 * a broker, so it is also the one that notices when the process has slept. Thread-safe.
 */
final class Answering implements Runnable {
    private static final long IDLE_TURN_NANOS = TimeUnit.MILLISECONDS.toNanos(250);
    /** Moved keys wait for a confirmation, so a switch must be noticed soon. */
    private static final long BUSY_TURN_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

    private static final long LAST_ANSWERS_MS = 3_000;

    private final AnswerWriter writer;
    private final RollCalls rollCalls;
    private final Contact contact;
    private final Thread thread;
    private final Map<Participant, ProducerIdentity> participants = new ConcurrentHashMap<>();
    private final Queue<PlanText> lastAnswers = new ConcurrentLinkedQueue<>();
    /** One for each producer that is being closed, and waits until its last answers are written. */
    private final Queue<CountDownLatch> closing = new ConcurrentLinkedQueue<>();

    private volatile boolean stopped;

    Answering(AnswerWriter writer, RollCalls rollCalls, Contact contact, String name) {
        this.writer = writer;
        this.rollCalls = rollCalls;
        this.contact = contact;
        this.thread = new Thread(this, name);
        thread.setDaemon(true);
    }

    void start() {
        thread.start();
    }

    void add(Participant participant, ProducerIdentity identity) {
        participants.put(participant, identity);
        wake();
    }

    /** Makes it look for answers that are due. */
    void wake() {
        LockSupport.unpark(thread);
    }

    /** Tells whoever calls that a producer is closed, so that nobody waits for it. */
    void remove(ProducerIdentity identity) throws InterruptedException {
        List<PlanText> answers = new ArrayList<>();
        participants.forEach((participant, owner) -> {
            if (owner.equals(identity)) {
                participants.remove(participant);
                answers.addAll(identity.sign(participant.answers(true)));
            }
        });
        if (!answers.isEmpty()) {
            CountDownLatch written = new CountDownLatch(1);
            lastAnswers.addAll(answers);
            closing.add(written);
            wake();
            var unused = written.await(LAST_ANSWERS_MS, TimeUnit.MILLISECONDS);
            closing.remove(written);
        }
    }

    void stop() throws InterruptedException {
        stopped = true;
        wake();
        thread.join(LAST_ANSWERS_MS);
    }

    @Override
    public void run() {
        try {
            while (!stopped) {
                // Only the last producer ends this thread, and while the flag is set it could not pause.
                Thread.interrupted();
                LockSupport.parkNanos(turn() ? BUSY_TURN_NANOS : IDLE_TURN_NANOS);
            }
        } finally {
            writer.disconnect();
        }
    }

    /** Returns whether anybody is calling or closing. */
    private boolean turn() {
        contact.awake();
        rollCalls.expire();
        List<CountDownLatch> waiting = new ArrayList<>(closing);
        boolean busy = !waiting.isEmpty();
        while (!lastAnswers.isEmpty()) {
            busy = true;
            writer.add(lastAnswers.remove());
        }
        for (Map.Entry<Participant, ProducerIdentity> each : participants.entrySet()) {
            busy |= each.getKey().isCalled();
            each.getValue().sign(each.getKey().answers(false)).forEach(writer::add);
        }
        if (writer.advance()) {
            waiting.forEach(CountDownLatch::countDown);
        }
        if (!busy) {
            writer.disconnect();
        }
        return busy;
    }
}
