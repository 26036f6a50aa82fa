package dev.ringroad.testkit;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.testkit.DeliveryChecker.Verdict;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DeliveryCheckerTest {
    /** Three records of one key are sent. "a1" is worker a processing record 1; "a." finishes, and "a!" dies. */
    @ParameterizedTest
    @CsvSource({
        "a0 a1 a. b2,          0, 0, 0, 0",
        "a0 a2,                1, 0, 0, 0",
        "a0 a1 a1 a2,          0, 1, 0, 0",
        "a0 a1 a2 a3,          0, 1, 0, 0",
        "a0 a2 a1,             0, 0, 1, 0",
        "a0 a1 b2,             0, 0, 0, 1",
        "a0 a. a1 a! b1 b2,    0, 0, 0, 0",
        "a0 a. a1 a! b0 b1 b2, 0, 1, 0, 0",
        "a0 a. a1 a! b2,       1, 0, 0, 0",
        "a0 a. a1 a! b2 b1,    0, 0, 1, 0"
    })
    void catchesEachBrokenPromise(String history, long lost, long doubled, long outOfOrder, long overlaps) {
        DeliveryChecker checker = new DeliveryChecker();
        IntStream.range(0, 3).forEach(i -> checker.send("key"));
        for (String step : history.split(" ")) {
            String worker = step.substring(0, 1);
            switch (step.charAt(1)) {
                case '.' -> checker.finishes(worker);
                case '!' -> checker.dies(worker);
                default -> checker.processes(worker, "key", step.charAt(1) - '0');
            }
        }
        assertThat(checker.verdict()).isEqualTo(new Verdict(lost, doubled, outOfOrder, overlaps));
    }
}
