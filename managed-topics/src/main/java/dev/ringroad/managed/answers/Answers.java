package dev.ringroad.managed.answers;

import dev.ringroad.rollcall.Fingerprints;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Each producer's latest answer to one call, for each topic, in bounded memory. Not thread-safe. */
public final class Answers {
    public static final int MOST_ANSWERS = 20_000;
    /** These take 16 MB. Beyond them, the sample is thinned. */
    private static final int MOST_FINGERPRINTS = 4_000_000;

    /** An answer, and when this command read it. */
    public record Received(Answer answer, long at) {
        /** Returns the latest time at which the producer can have placed a record that it did not note. */
        public Optional<Long> lastUnnotedAt() {
            return Optional.ofNullable(answer.unnotedMs()).map(ago -> at - ago);
        }
    }

    private final String call;
    private final Set<String> topics;
    private final Map<List<String>, Received> latest = new LinkedHashMap<>();
    private long fingerprints;
    private int level;
    private long passedOver;
    private int revision;

    public Answers(String call, Set<String> topics) {
        this.call = call;
        this.topics = topics;
    }

    /** Takes the next record of the topic of answers, which may be to any call. */
    public void accept(Optional<Answer> read, long now) {
        if (read.isEmpty()) {
            passedOver++;
        } else if (read.get().call().equals(call) && topics.contains(read.get().topic())) {
            keep(read.get(), now);
        }
    }

    public Collection<Received> all() {
        return latest.values();
    }

    /** Returns whether the producer of another call's answer has answered this call too, for the same topic. */
    public boolean hasOneLike(Answer other) {
        return latest.containsKey(key(other));
    }

    /** Returns the level of sampling that all the answers have. */
    public int level() {
        return level;
    }

    /** Returns how many answers could not be read, or were more than it keeps. */
    public long passedOver() {
        return passedOver;
    }

    /** Returns a number that changes whenever {@link #all} does. */
    public int revision() {
        return revision;
    }

    /** A producer's retries can repeat and reorder its answers. */
    private void keep(Answer answer, long now) {
        Received known = latest.get(key(answer));
        if (known == null && latest.size() == MOST_ANSWERS) {
            passedOver++;
            return;
        }
        if (known != null
                && (known.answer().closed() || !answer.settles(known.answer().round() + 1))) {
            return;
        }
        Answer kept = answer.thinnedTo(level);
        latest.put(key(answer), new Received(kept, now));
        fingerprints +=
                kept.fingerprints().length - (known == null ? 0 : known.answer().fingerprints().length);
        revision++;
        if (kept.level() > level) {
            thinTo(kept.level());
        }
        while (fingerprints > MOST_FINGERPRINTS && level < Fingerprints.HIGHEST_LEVEL) {
            thinTo(level + 1);
        }
        if (fingerprints > MOST_FINGERPRINTS) {
            // No honest producer has so many that every level keeps.
            latest.remove(key(answer));
            fingerprints -= kept.thinnedTo(level).fingerprints().length;
            passedOver++;
        }
    }

    private void thinTo(int wanted) {
        level = wanted;
        latest.replaceAll((key, known) -> new Received(known.answer().thinnedTo(wanted), known.at()));
        fingerprints = latest.values().stream()
                .mapToLong(known -> known.answer().fingerprints().length)
                .sum();
    }

    private static List<String> key(Answer answer) {
        return List.of(answer.producer().id(), answer.topic());
    }
}
