package dev.ringroad.managed.store;

import dev.ringroad.managed.answers.Answer;
import dev.ringroad.plan.PlanText;
import dev.ringroad.rollcall.Fingerprints;
import dev.ringroad.rollcall.Participant;
import dev.ringroad.rollcall.RollCalls;
import dev.ringroad.text.Printable;
import java.nio.ByteBuffer;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Writes roll calls and reads their answers, as docs/internals/formats.md describes them. Anybody may have written an answer. */
public final class AnswerFormat {
    private static final int MOST_BYTES = 750_000;
    private static final int MOST_LINES_AND_WORDS = 200;
    private static final int LONGEST_TEXT = 200;
    private static final int LONGEST_NAME = 249;
    /** Far beyond any true time or count, and small enough that sums of them cannot overflow. */
    private static final long HIGHEST_NUMBER = 1L << 46;

    private AnswerFormat() {}

    public static PlanText rollCall(Set<String> topics, int round, long lastsMs) {
        return new PlanText()
                .add(RollCalls.FIRST_LINE, 1)
                .add("topics", topics.toArray())
                .add("round", round)
                .add("lasts", lastsMs);
    }

    /** Returns nothing for a record that is no answer, is of a newer version, or is past a limit. */
    public static Optional<Answer> read(byte @Nullable [] value) {
        if (value == null || value.length > MOST_BYTES || separators(value) > MOST_LINES_AND_WORDS) {
            return Optional.empty();
        }
        PlanText text = PlanText.parse(value);
        try {
            return text.version(Participant.ANSWER_FIRST_LINE) == 1 ? Optional.of(answer(text)) : Optional.empty();
        } catch (IllegalArgumentException | IndexOutOfBoundsException damaged) {
            return Optional.empty();
        }
    }

    private static Answer answer(PlanText text) {
        List<String> sample = text.words("fingerprints");
        int level = PlanText.number(sample.get(0));
        ByteBuffer bytes = ByteBuffer.wrap(Base64.getDecoder().decode(sample.size() > 1 ? sample.get(1) : ""));
        int[] fingerprints = new int[bytes.remaining() / Integer.BYTES];
        require(level <= Fingerprints.HIGHEST_LEVEL
                && fingerprints.length <= Fingerprints.MOST_IN_AN_ANSWER
                && bytes.remaining() % Integer.BYTES == 0);
        bytes.asIntBuffer().get(fingerprints);
        return new Answer(
                name(text.word("call")),
                PlanText.number(text.words("call").get(1)),
                name(text.word("topic")),
                producer(text),
                number(text.word("placed")),
                text.all("unnoted").isEmpty() ? null : number(text.word("unnoted")),
                !text.all("late").isEmpty(),
                !text.all("closed").isEmpty(),
                level,
                fingerprints);
    }

    private static Answer.Producer producer(PlanText text) {
        List<String> client = text.words("client").stream()
                .limit(5)
                .map(word -> Printable.shorten(Words.unescape(word), LONGEST_TEXT))
                .toList();
        List<String> delivery = text.words("delivery");
        return new Answer.Producer(
                name(text.word("producer")),
                client.get(0),
                client.get(1),
                client.get(2),
                client.get(3),
                client.get(4),
                number(delivery.get(0)),
                number(delivery.get(1)),
                delivery.get(2).equals("fail"));
    }

    private static int separators(byte[] value) {
        int count = 0;
        for (byte each : value) {
            count += each == ' ' || each == '\n' ? 1 : 0;
        }
        return count;
    }

    private static String name(String word) {
        require(!word.isEmpty() && word.length() <= LONGEST_NAME);
        return word;
    }

    private static long number(String word) {
        long number = Long.parseLong(word);
        require(number >= 0);
        return Math.min(number, HIGHEST_NUMBER);
    }

    private static void require(boolean holds) {
        if (!holds) {
            throw new IllegalArgumentException("the answer is out of range");
        }
    }
}
