package dev.ringroad.cli.fleet;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ringroad.balance.Measure;
import dev.ringroad.managed.engine.Declaration;
import dev.ringroad.managed.sizing.Policy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.common.config.ConfigException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FleetFileTest {
    @TempDir
    private Path folder;

    @Test
    void theGuidesFileIsReadAsItSays() throws IOException {
        FleetFile file = read(Files.readString(Path.of("../docs/guides/watch.md"))
                .split("```yaml\n")[1]
                .split("```")[0]);

        Map<Set<String>, Entry> resolved = file.resolve(
                Set.of("orders", "audit.eu", "audit.us", "audit.app-changelog", "my-audit.eu"), "_ringroad");

        assertThat(resolved.keySet())
                .containsExactly(
                        Set.of("orders"), Set.of("payments", "refunds"), Set.of("audit.eu"), Set.of("audit.us"));
        assertThat(resolved.get(Set.of("orders")).policy().clamp(3)).isEqualTo(16);
        assertThat(resolved.get(Set.of("payments", "refunds")).policy())
                .isEqualTo(new Policy(
                        6, 48, Measure.RECORDS, 2_000, Duration.ofMinutes(1), Duration.ofMinutes(30), true, true));
        assertThat(resolved.values())
                .extracting(entry -> entry.options().strict())
                .containsExactly(true, true, false, false);
    }

    @Test
    void aNameWinsOverAnEarlierPatternAndStaysAsItWasTyped() throws IOException {
        Map<Set<String>, Entry> resolved = read("topics: [{pattern: '.*'}, {names: [007, no], partitions: 3}]")
                .resolve(Set.of("007", "no", "plans", "plans-answers"), "plans");

        assertThat(resolved.keySet()).containsExactly(Set.of("007", "no"));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "partition: 3 | did you mean partitions?",
                "partitions: 0 | from 1 to",
                "partitions: [3] | takes one value",
                "name: b | name is given twice",
                "strict: yes | true or false",
                "balance: true | needs visible-gate",
                "skip-groups: a | takes a list",
                "stop-command: x | needs start-command",
                "declare: {a: b} | takes one of",
                "declare: {a: [independent, b]} | takes one of",
                "declare: {a: [[independent]]} | takes one value",
                "scale: {max: 3} | one of records-per-second",
                "scale: {min: 4, max: 3, records-per-second: 1} | max is below min",
                "scale: {max: 3, records-per-second: 1, grow-after: 5} | a span such as",
                "scale: {max: 3, records-per-second: 1, grow-after: 2h} | at most 1h",
                "strict: a: b | not YAML"
            })
    void aMistakeIsNamedWithItsLine(String line, String problem) {
        assertThatThrownBy(() -> read("topics:\n  - name: a\n    " + line + "\n"))
                .isInstanceOf(ConfigException.class)
                .hasMessageContainingAll("topics.yaml, line 3: ", problem);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "'' | is empty",
                "topics: [{name: a}, {names: [b, a]}] | in an earlier entry",
                "topics: [{pattern: (}] | no regular expression",
                "topics: [{name: a b}] | no topic's name",
                "topics: [{partitions: 3}] | exactly one of",
                "topics: [[[[[[[[[[[[a]]]]]]]]]]]] | Nesting",
                "topics: &all [*all] | takes keys and values",
                "topics: !!java.io.File [a] | not YAML"
            })
    void soIsOneOfTheWholeFile(String text, String problem) {
        assertThatThrownBy(() -> read(text)).isInstanceOf(ConfigException.class).hasMessageContaining(problem);
    }

    @Test
    void truthMayBeCapitalizedAsYamlAllows() throws IOException {
        Entry entry = read("topics: [{name: a, visible-gate: True}]").entries().get(0);

        assertThat(entry.options().visibleGate()).isTrue();
    }

    @Test
    void aNameIsDeclaredWithOneFactOrSeveral() throws IOException {
        Entry entry = read("topics: [{name: a, declare: {b: independent, c: [input-width, keyed-by-input]}}]")
                .entries()
                .get(0);

        assertThat(entry.options().state().declarations())
                .containsExactlyInAnyOrder(
                        new Declaration("b", Declaration.Fact.INDEPENDENT),
                        new Declaration("c", Declaration.Fact.INPUT_WIDTH),
                        new Declaration("c", Declaration.Fact.KEYED_BY_INPUT));
    }

    @Test
    void aFileThatIsTooLargeIsRefused() {
        assertThatThrownBy(() -> read("# a comment\n".repeat(100_000))).hasMessageContaining("past its limit");
    }

    @Test
    void theSchemaHasTheSameKeys() throws IOException {
        JsonNode schema = new ObjectMapper()
                .readTree(Path.of("../deploy/topics.schema.json").toFile());
        JsonNode entry = schema.at("/properties/topics/items/properties");

        assertThat(entry.fieldNames()).toIterable().containsExactlyInAnyOrder(EntryReader.KEYS);
        assertThat(entry.at("/scale/properties").fieldNames())
                .toIterable()
                .containsExactlyInAnyOrder(EntryReader.KEYS_OF_SCALE);
        assertThat(schema.at("/definitions/fact/enum")
                        .valueStream()
                        .map(fact -> Declaration.Fact.of(fact.asText()).orElseThrow()))
                .containsExactly(Declaration.Fact.values());
    }

    private FleetFile read(String text) throws IOException {
        return FleetFile.read(Files.writeString(folder.resolve("topics.yaml"), text));
    }
}
