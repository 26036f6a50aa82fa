package dev.ringroad.managed.answers;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.rollcall.Fingerprints;
import dev.ringroad.testkit.Seeds;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class AnswersTest {
    private final Answers answers = new Answers("call", Set.of("orders"));

    @Test
    void aRetryOfAnEarlierRoundDoesNotReplaceALaterOne() {
        accept("a", 1, 7, 8);
        accept("a", 0, 7);

        assertThat(answers.all())
                .singleElement()
                .satisfies(kept -> assertThat(kept.answer().fingerprints()).containsExactly(7, 8));
    }

    @Test
    void claimsAreTickedOffOneByOne() {
        accept("a", 1, 7, 8);
        accept("b", 1, 8);
        Claims claims = new Claims(answers);

        assertThat(IntStream.of(7, 8, 9).mapToObj(fingerprint -> claims.see("orders", fingerprint)))
                .containsExactly(Claims.Match.UNIQUE, Claims.Match.ALIKE, Claims.Match.UNCLAIMED);
        assertThat(claims.addUp()).isFalse();
        assertThat(claims.see("orders", 8)).isEqualTo(Claims.Match.ALIKE);
        assertThat(claims.addUp()).isTrue();
        assertThat(claims.see("orders", 8)).isEqualTo(Claims.Match.SURPLUS);
        assertThat(claims.see("payments", 7)).isEqualTo(Claims.Match.UNCLAIMED);
    }

    @Test
    void manyFullAnswersAreThinnedToASampleInWhichAllIsStillClaimed() {
        Random random = Seeds.random("full answers");
        int[] first = random.ints(Fingerprints.MOST_IN_AN_ANSWER).toArray();
        accept("first", 1, first);
        for (int i = 0; i < 99; i++) {
            accept(
                    "producer-" + i,
                    1,
                    random.ints(Fingerprints.MOST_IN_AN_ANSWER).toArray());
        }
        Claims claims = new Claims(answers);

        assertThat(answers.level()).isEqualTo(2);
        assertThat(answers.all()).hasSize(100);
        assertThat(IntStream.of(first)
                        .filter(fingerprint -> Fingerprints.isSampled(fingerprint, answers.level()))
                        .mapToObj(fingerprint -> claims.see("orders", fingerprint)))
                .hasSizeGreaterThan(30_000)
                .doesNotContain(Claims.Match.UNCLAIMED);
    }

    @Test
    void answersThatNoSamplingThinsArePassedOver() {
        for (int i = 0; i < 40; i++) {
            accept("producer-" + i, 1, new int[Fingerprints.MOST_IN_AN_ANSWER]);
        }

        assertThat(answers.all()).hasSize(30);
        assertThat(answers.passedOver()).isEqualTo(10);
    }

    @Test
    void answersBeyondTheMostArePassedOver() {
        IntStream.range(0, Answers.MOST_ANSWERS + 3).forEach(i -> accept("producer-" + i, 1));

        assertThat(answers.all()).hasSize(Answers.MOST_ANSWERS);
        assertThat(answers.passedOver()).isEqualTo(3);
    }

    private void accept(String id, int round, int... fingerprints) {
        Answer.Producer producer = new Answer.Producer(id, id, "host", "library", "1", "1", 0, 1_000, false);
        answers.accept(
                Optional.of(new Answer(
                        "call", round, "orders", producer, fingerprints.length, null, false, false, 0, fingerprints)),
                0);
    }
}
