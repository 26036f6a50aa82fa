package dev.ringroad.managed.answers;

import static java.util.stream.Collectors.groupingBy;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;

/** The records that producers say they placed, to be ticked off against those in the log. Not thread-safe. */
public final class Claims {
    /** What the claims make of a record. */
    public enum Match {
        /** It is the only record that is claimed with its key and value. */
        UNIQUE,
        /** It is one of several that are claimed with its key and value, so another producer's could pass for it. */
        ALIKE,
        /** The log has more of its kind than are claimed. A retry has repeated it, or another producer wrote the same. */
        SURPLUS,
        UNCLAIMED
    }

    /** One topic's distinct fingerprints in order, with how often each was claimed and seen. */
    private record Counts(int[] fingerprints, int[] claimed, int[] seen) {
        static final Counts NONE = of(new int[0]);

        static Counts of(int[] sorted) {
            int[] distinct = IntStream.range(0, sorted.length)
                    .filter(i -> i == 0 || sorted[i] != sorted[i - 1])
                    .map(i -> sorted[i])
                    .toArray();
            int[] claimed = new int[distinct.length];
            int index = 0;
            for (int fingerprint : sorted) {
                index += distinct[index] == fingerprint ? 0 : 1;
                claimed[index]++;
            }
            return new Counts(distinct, claimed, new int[distinct.length]);
        }

        int indexOf(int fingerprint) {
            return Arrays.binarySearch(fingerprints, fingerprint);
        }
    }

    private final Map<String, Counts> byTopic = new HashMap<>();

    public Claims(Answers answers) {
        answers.all().stream()
                .map(Answers.Received::answer)
                .collect(groupingBy(Answer::topic))
                .forEach((topic, own) -> byTopic.put(
                        topic,
                        Counts.of(own.stream()
                                .flatMapToInt(answer -> Arrays.stream(answer.fingerprints()))
                                .sorted()
                                .toArray())));
    }

    /** Ticks a record of the log off. */
    public Match see(String topic, int fingerprint) {
        Counts counts = byTopic.getOrDefault(topic, Counts.NONE);
        int index = counts.indexOf(fingerprint);
        if (index < 0) {
            return Match.UNCLAIMED;
        }
        if (++counts.seen()[index] > counts.claimed()[index]) {
            return Match.SURPLUS;
        }
        return counts.claimed()[index] == 1 ? Match.UNIQUE : Match.ALIKE;
    }

    /** Returns whether each record of one of the answers has been seen, or one like it. */
    public boolean hasSeenAllOf(Answer answer) {
        Counts counts = byTopic.getOrDefault(answer.topic(), Counts.NONE);
        return Arrays.stream(answer.fingerprints())
                .allMatch(fingerprint -> counts.seen()[counts.indexOf(fingerprint)] > 0);
    }

    /** Returns whether every record has been seen exactly as often as it is claimed. */
    public boolean addUp() {
        return byTopic.values().stream().allMatch(counts -> Arrays.equals(counts.claimed(), counts.seen()));
    }
}
