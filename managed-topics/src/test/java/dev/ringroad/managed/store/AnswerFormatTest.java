package dev.ringroad.managed.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.managed.answers.Answer;
import dev.ringroad.testkit.Seeds;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class AnswerFormatTest {
    private static final String DOCUMENTED = documented();

    @Test
    void itReadsTheExampleOfTheDocs() {
        Answer answer = read(DOCUMENTED).orElseThrow();

        assertThat(answer.producer())
                .isEqualTo(new Answer.Producer(
                        "9c1f03b2a7d4e655",
                        "checkout-1",
                        "web-7",
                        "kafka-clients",
                        "4.4.0",
                        "0.3.0",
                        5,
                        120_000,
                        false));
        assertThat(answer.round()).isOne();
        assertThat(answer.unnotedMs()).isEqualTo(5_012);
        assertThat(answer.fingerprints()).containsExactly(0xCBF43926, 0x352441C2);
    }

    @Test
    void itPassesOverALineThatItDoesNotKnow() {
        assertThat(read(DOCUMENTED + "colour blue\n")).isPresent();
    }

    @Test
    void itCutsTextThatIsTooLong() {
        assertThat(read(DOCUMENTED.replace("web-7", "w".repeat(100_000)))
                        .orElseThrow()
                        .producer()
                        .host())
                .hasSizeLessThanOrEqualTo(203);
    }

    static Stream<String> noAnswers() {
        String tooManyFingerprints = Base64.getEncoder().encodeToString(new byte[4 * 131_073]);
        return Stream.of(
                "",
                DOCUMENTED.replace("answer 1", "answer 2"),
                DOCUMENTED.replace("placed 2", "placed -2"),
                DOCUMENTED.replace("fingerprints 0", "fingerprints 21"),
                DOCUMENTED.replace("y/Q5JjUkQcI=", "y/Q5JjUk"),
                DOCUMENTED.replace("y/Q5JjUkQcI=", "not*base64"),
                DOCUMENTED.replace("y/Q5JjUkQcI=", tooManyFingerprints),
                DOCUMENTED.replace(" 4.4.0 0.3.0", ""),
                DOCUMENTED.replace("9c1f03b2a7d4e655", "9".repeat(250)),
                DOCUMENTED + "\n".repeat(1_000),
                DOCUMENTED + "x".repeat(750_000));
    }

    @ParameterizedTest(name = "{index}")
    @MethodSource("noAnswers")
    void whatIsDamagedOrPastALimitIsNoAnswer(String text) {
        assertThat(read(text)).isEmpty();
    }

    @Test
    void noDamageMakesItThrow() {
        Random random = Seeds.random("damaged answers");
        long refused = Stream.generate(() -> DOCUMENTED.getBytes(UTF_8))
                .limit(20_000)
                .peek(bytes -> random.ints(3, 0, bytes.length).forEach(at -> bytes[at] = (byte) random.nextInt()))
                .filter(bytes -> AnswerFormat.read(bytes).isEmpty())
                .count();
        assertThat(refused).isBetween(1L, 19_999L);
    }

    private static Optional<Answer> read(String text) {
        return AnswerFormat.read(text.getBytes(UTF_8));
    }

    private static String documented() {
        try {
            String page = Files.readString(Path.of("../docs/internals/formats.md"));
            int start = page.indexOf("ringroad-answer 1");
            return page.substring(start, page.indexOf("```", start));
        } catch (IOException e) {
            throw new AssertionError(e);
        }
    }
}
