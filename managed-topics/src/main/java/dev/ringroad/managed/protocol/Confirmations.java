package dev.ringroad.managed.protocol;

import dev.ringroad.managed.answers.Answer;
import dev.ringroad.managed.answers.Answers;
import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.HeldRollCall;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.Timeouts;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a change knows of its producers. Not thread-safe.
 *
 * <p>Each that answered the roll call <em>joins</em> the change when it reads of it, and from then on places no record while
 * it is out of touch. So one that has joined cannot go on the old way past the switch. It then <em>confirms</em>, with the
 * records that it placed the old way after the announcement. For a change that had no roll call, nobody is waited for.
 */
final class Confirmations {
    private static final int MOST_NAMED = 10;

    private final World world;
    private final Timeouts timeouts;
    private final @Nullable HeldRollCall rollCall;
    private final Answers toRollCall;
    private final Answers toChange;
    private final OldWayRecords oldWay;
    private long position;

    /** The revision of the answers when this command took the cut, if it did. */
    private int revisionAtCut = -1;

    Confirmations(World world, Timeouts timeouts, Set<String> topics, OpenChange change) {
        this.world = world;
        this.timeouts = timeouts;
        this.rollCall = change.rollCall();
        this.toRollCall = new Answers(rollCall == null ? "" : rollCall.id(), topics);
        this.toChange = new Answers(change.id(), topics);
        this.oldWay = new OldWayRecords(toChange);
        this.position = rollCall == null ? 0 : rollCall.answersFrom();
    }

    OldWayRecords oldWay() {
        return oldWay;
    }

    /** Reads the answers that have come. Reading one twice does no harm. */
    void update() {
        if (rollCall != null) {
            position = world.rollCallTopics().readAnswers(position, answer -> {
                toRollCall.accept(answer, world.now());
                toChange.accept(answer, world.now());
            });
        }
    }

    /** Returns those that answered the roll call, are not closed, and have not joined. */
    List<Answer.Producer> notJoined() {
        return producers(answers(toRollCall).filter(answer -> !answer.closed() && !toChange.hasOneLike(answer)));
    }

    /** Returns those that have joined, and have not confirmed. */
    List<Answer.Producer> notConfirmed() {
        return producers(answers(toChange).filter(answer -> !answer.settles(1)));
    }

    List<Answer.Producer> silent() {
        return Stream.concat(notJoined().stream(), notConfirmed().stream())
                .distinct()
                .toList();
    }

    int confirmed() {
        return producers(answers(toChange)).size() - notConfirmed().size();
    }

    /** Returns whether every record of the roll call was claimed, and every producer that is known has confirmed. */
    boolean areComplete() {
        return rollCall != null
                && rollCall.claimedRecords() > 0
                && !areLost()
                && toChange.passedOver() == 0
                && silent().isEmpty();
    }

    void cutIsTaken() {
        revisionAtCut = toChange.revision();
    }

    /** An answer that came after the cut was not waited for, so its producer had only the timers. */
    boolean wereCompleteAtCut() {
        return areComplete() && revisionAtCut == toChange.revision();
    }

    /** Returns a flaw for each of some that say they went on by the old plan. */
    List<Flaw> flawsOfLateness() {
        return flaws(
                Flaw.Kind.PRODUCER_LATE, answers(toChange).filter(Answer::late).map(Answer::producer));
    }

    /** Returns a flaw for each of some that have been silent for the delivery time-out, if it may yet place or deliver a record the old way. */
    List<Flaw> flawsOfSilence(List<Answer.Producer> silent) {
        return areLost()
                ? List.of(Flaw.of(Flaw.Kind.ANSWERS_LOST, world.rollCallTopics().answerTopic()))
                : flaws(
                        Flaw.Kind.PRODUCER_SILENT,
                        silent.stream()
                                .filter(producer ->
                                        !producer.failsOutOfTouch() || !producer.givesUpWithin(timeouts.delivery())));
    }

    /**
     * Returns what the cut must wait for on the producers' account.
     *
     * @param asOf a time by which all that the topics held has been read
     * @param switchedAt since when this command has waited for confirmations
     */
    List<Wait> waits(long asOf, long switchedAt) {
        List<Wait> waits = new ArrayList<>();
        if (asOf - switchedAt < timeouts.delivery()) {
            notConfirmed().forEach(producer -> waits.add(new Wait.ProducerToConfirm(producer.name(), seconds())));
        }
        boolean addUp = oldWay.addUp();
        confirmations()
                .filter(confirmation -> asOf < deliveredBy(confirmation, addUp))
                .map(confirmation -> new Wait.ProducerToDeliver(
                        confirmation.answer().producer().name()))
                .distinct()
                .forEach(waits::add);
        return waits;
    }

    /** Returns what is wrong, once there are no {@link #waits}. */
    List<Flaw> flaws() {
        List<Flaw> flaws = new ArrayList<>(flawsOfSilence(silent()));
        flaws.addAll(flawsOfLateness());
        flaws.addAll(flaws(
                Flaw.Kind.RECORD_UNDELIVERED,
                answers(toChange)
                        .filter(answer -> !answer.producer().givesUpWithin(longestWait()) && !oldWay.hasAllOf(answer))
                        .map(Answer::producer)));
        return flaws;
    }

    /**
     * Finds a record that a producer which did not confirm has placed the old way after the switch. A timestamp alone does not
     * show that, since it may be an event's. So a record is believed to be on time if it was read before the switch or, where
     * all have confirmed, while their records from before the announcement could still arrive.
     */
    Optional<Flaw> lateRecord() {
        long excusedUntil = !areComplete()
                ? Long.MIN_VALUE
                : confirmations().mapToLong(this::unnotedDeliveredBy).max().orElse(Long.MIN_VALUE);
        return oldWay.lastUnclaimedAndLate()
                .filter(record -> record.readAt() > excusedUntil)
                .map(record -> Flaw.of(Flaw.Kind.LATE_RECORD, record.partition()));
    }

    /** Returns whether the confirmations account for all that has lately come the old way, so that no quiet time is needed. */
    boolean explainAll(long asOf) {
        return areComplete()
                && oldWay.addUp()
                && oldWay.lastUnclaimed()
                        .filter(record -> asOf - record.readAt() < timeouts.quiet())
                        .isEmpty();
    }

    /** Returns for how many seconds a silent producer is waited for. */
    long seconds() {
        return timeouts.delivery() / 1_000;
    }

    /** The topic of answers may have been deleted, or have expired them, before a command carried the change on. */
    private boolean areLost() {
        return rollCall != null && toRollCall.all().size() < rollCall.answers();
    }

    /** Returns when all that a producer placed the old way is in the log, or will no longer be waited for. */
    private long deliveredBy(Answers.Received confirmation, boolean addUp) {
        Answer answer = confirmation.answer();
        Answer.Producer producer = answer.producer();
        if (!addUp && !oldWay.hasAllOf(answer)) {
            return confirmation.at()
                    + (producer.givesUpWithin(longestWait()) ? producer.deliveryTimeoutMs() : timeouts.delivery());
        }
        // Where records are alike, the one in the log may be another than the one that is confirmed.
        return addUp || answer.fingerprints().length == 0
                ? unnotedDeliveredBy(confirmation)
                : confirmation.at() + usualDelivery(producer);
    }

    private long unnotedDeliveredBy(Answers.Received confirmation) {
        return confirmation
                .lastUnnotedAt()
                .map(placedAt -> placedAt + usualDelivery(confirmation.answer().producer()))
                .orElse(Long.MIN_VALUE);
    }

    private long usualDelivery(Answer.Producer producer) {
        return Math.min(producer.lingerMs(), longestWait()) + timeouts.quiet();
    }

    /** Whatever a producer says of itself, it cannot use up the time of the gate. */
    private long longestWait() {
        return Math.max(timeouts.delivery(), timeouts.gate() / 3);
    }

    private Stream<Answers.Received> confirmations() {
        return toChange.all().stream().filter(received -> received.answer().settles(1));
    }

    private static Stream<Answer> answers(Answers answers) {
        return answers.all().stream().map(Answers.Received::answer);
    }

    private static List<Answer.Producer> producers(Stream<Answer> answers) {
        return answers.map(Answer::producer).distinct().toList();
    }

    private static List<Flaw> flaws(Flaw.Kind kind, Stream<Answer.Producer> producers) {
        return producers
                .map(producer -> Flaw.of(kind, producer.name()))
                .distinct()
                .limit(MOST_NAMED)
                .toList();
    }
}
