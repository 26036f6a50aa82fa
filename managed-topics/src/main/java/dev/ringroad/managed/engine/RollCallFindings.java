package dev.ringroad.managed.engine;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import dev.ringroad.managed.answers.Answer;
import dev.ringroad.managed.answers.Answers;
import dev.ringroad.managed.answers.Claims;
import dev.ringroad.managed.outcome.Attendance;
import dev.ringroad.managed.outcome.Warning;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What came of a roll call.
 *
 * @param attendance null if none could be held
 */
public record RollCallFindings(@Nullable Attendance attendance, List<Warning> warnings) {
    /** In a smaller sample, a producer of one record in 300 would be missed more often than one time in twenty. */
    private static final int SMALLEST_SAMPLE = 1_000;
    /** If none of n records is a producer's, its share is below 3/n with 95% confidence. */
    private static final double RULE_OF_THREE = 3;

    private static final double ALIKE_WORTH_A_WORD = 0.01;
    /** Spring Cloud Stream adds this header when it picks the partition itself. */
    private static final String SPRING_CLOUD_STREAM_HEADER = "scst_partition";

    private static final String SILENT = "silent";

    /** Returns how many records it checked if it left no doubt about any, and else 0. */
    public long claimedRecords() {
        return attendance == null || warnings.stream().anyMatch(Warning.Doubt.class::isInstance)
                ? 0
                : attendance.checked();
    }

    /**
     * Judges a roll call.
     *
     * @param notedFrom the epoch millisecond after which no producer that answered has placed a record without noting it
     */
    static RollCallFindings of(Answers answers, RecordTally tally, long spanMs, long notedFrom) {
        boolean sampled = tally.checked() < tally.records();
        Attendance attendance = new Attendance(
                producers(answers),
                spanMs,
                tally.records(),
                tally.checked(),
                sampled ? Math.min(1, RULE_OF_THREE / tally.checked()) : 0,
                tally.unclaimed(spanMs));
        List<Warning> warnings = new ArrayList<>();
        attendance.producers().stream()
                .filter(producer -> producer.state().equals(SILENT))
                .forEach(producer ->
                        warnings.add(new Warning.ProducerSilent(producer.clientId() + "@" + producer.host())));
        Attendance.Unclaimed unclaimed = attendance.unclaimed();
        if (unclaimed.count() > 0) {
            boolean mayBeManaged = !warnings.isEmpty() || tally.unclaimedAreDatedBy(notedFrom);
            warnings.add(
                    0,
                    mayBeManaged
                            ? new Warning.PossiblyDelayedRecords(unclaimed)
                            : new Warning.UnclaimedRecords(unclaimed));
        }
        if (unclaimed.headerNames().contains(SPRING_CLOUD_STREAM_HEADER)) {
            warnings.add(new Warning.SpringCloudStreamPartitions());
        }
        if (tally.count(Claims.Match.SURPLUS) > 0) {
            warnings.add(new Warning.RecordsRepeated(tally.count(Claims.Match.SURPLUS)));
        }
        if (tally.count(Claims.Match.ALIKE) > ALIKE_WORTH_A_WORD * tally.checked()) {
            warnings.add(new Warning.RecordsAlike((double) tally.count(Claims.Match.ALIKE) / tally.checked()));
        }
        if (answers.passedOver() > 0) {
            warnings.add(new Warning.AnswersUnreadable(answers.passedOver()));
        }
        if (sampled && tally.checked() < SMALLEST_SAMPLE) {
            warnings.add(new Warning.SampleTooSmall(tally.checked(), tally.records()));
        }
        if (tally.records() == 0) {
            warnings.add(new Warning.NoRecordsToClaim());
        }
        return new RollCallFindings(attendance, warnings);
    }

    /** A producer answers for each topic by itself, and is listed once. */
    private static List<Attendance.Producer> producers(Answers answers) {
        return answers.all().stream()
                .map(Answers.Received::answer)
                .collect(groupingBy(Answer::producer, LinkedHashMap::new, toList()))
                .entrySet()
                .stream()
                .map(own -> row(own.getKey(), own.getValue()))
                .sorted(Comparator.comparing(Attendance.Producer::clientId).thenComparing(Attendance.Producer::host))
                .toList();
    }

    private static Attendance.Producer row(Answer.Producer producer, List<Answer> answers) {
        String whileAnswering = answers.stream().anyMatch(Answer::closed) ? "closed" : "running";
        return new Attendance.Producer(
                producer.clientId(),
                producer.host(),
                producer.library(),
                producer.version(),
                producer.ringroadVersion(),
                producer.lingerMs(),
                producer.deliveryTimeoutMs(),
                producer.failsOutOfTouch() ? "fail" : "keep",
                answers.stream().mapToLong(Answer::placed).sum(),
                answers.stream().allMatch(answer -> answer.settles(1)) ? whileAnswering : SILENT);
    }
}
