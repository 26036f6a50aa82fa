package dev.ringroad.managed.plan;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class TransitionTest {
    private static final List<Step> STATES =
            Stream.concat(Stream.of((Step) null), Step.KNOWN.stream()).toList();

    @Test
    void theDiagramInTheDocsShowsExactlyWhatAPlanAllows() throws IOException {
        List<String> allowed = new ArrayList<>();
        for (Step from : STATES) {
            STATES.stream().filter(to -> allows(from, to)).forEach(to -> allowed.add(arrow(from, to)));
        }
        List<String> drawn = Files.readAllLines(Path.of("../docs/internals/resize.md")).stream()
                .filter(line -> line.contains(" --> "))
                .map(String::strip)
                .toList();

        assertThat(drawn).map(line -> line.split(":")[0]).containsExactlyInAnyOrderElementsOf(allowed);
        assertThat(drawn)
                .containsExactlyElementsOf(Stream.of(Transition.values())
                        .map(row -> arrow(row.from, row.to) + ": "
                                + row.name().toLowerCase(Locale.ROOT).replace('_', ' '))
                        .toList());
    }

    private static boolean allows(Step from, Step to) {
        TopicPlan plan = ExamplePlans.parse(from == null ? ExamplePlans.settled() : ExamplePlans.at(from));
        OpenChange change = ExamplePlans.parse(ExamplePlans.at(to == null ? Step.OPENING : to))
                .change();
        try {
            return (to == null ? plan.finished(change) : plan.next(change, List.of())) != null;
        } catch (IllegalStateException refused) {
            return false;
        }
    }

    private static String arrow(Step from, Step to) {
        return (from == null ? "[*]" : from) + " --> " + (to == null ? "[*]" : to);
    }
}
