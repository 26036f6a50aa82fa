package dev.ringroad.cli.output;

import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.managed.outcome.Activity;
import dev.ringroad.managed.outcome.Basis;
import dev.ringroad.managed.outcome.Coded;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.StartingOver;
import dev.ringroad.managed.outcome.Trusted;
import dev.ringroad.managed.outcome.Verified;
import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Rule;
import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class WordingTest {
    private static final String HOSTILE = "{@ifNew} $1 \\ {group}";

    /** Returns one value for each code. */
    static Stream<Object> values() {
        return Stream.of(
                        Stream.of(
                                        Refusal.class,
                                        Warning.class,
                                        Wait.class,
                                        Verified.class,
                                        Trusted.class,
                                        StartingOver.class)
                                .flatMap(type -> Stream.of(type.getDeclaredClasses()))
                                .filter(type -> type.isRecord() && Coded.class.isAssignableFrom(type))
                                .map(WordingTest::example),
                        Stream.of(Flaw.Kind.values()).map(kind -> Flaw.of(kind, "text")),
                        Stream.of(Activity.values()))
                .flatMap(values -> values);
    }

    @ParameterizedTest
    @MethodSource("values")
    void everyCodeIsWorded(Object value) {
        assertThat(Wording.of(value)).isNotEqualTo(value.toString()).doesNotContain("{", "[");
    }

    /** The page is what users' scripts go by, so this is also what keeps a code and its fields from being renamed. */
    @Test
    void theDocsListExactlyTheCodesAndTheirFields() throws IOException {
        List<String> documented = Files.readAllLines(Path.of("../docs/reference/codes.md")).stream()
                .map(Pattern.compile("\\| `([A-Z_]+)` \\|([^|]*)\\|.*")::matcher)
                .filter(Matcher::matches)
                .map(row -> (row.group(1) + row.group(2).replaceAll("[`,]", "")).strip())
                .toList();
        assertThat(documented)
                .containsExactlyInAnyOrderElementsOf(
                        values().filter(value -> !value.equals(Flaw.of(Flaw.Kind.UNKNOWN, "text")))
                                .map(WordingTest::codeAndFields)
                                .toList());
    }

    @Test
    void theRunbookHasEveryRefusalFlawAndAlert() throws IOException {
        Stream<Object> codes = values().filter(value ->
                        value instanceof Refusal || (value instanceof Flaw flaw && flaw.kind() != Flaw.Kind.UNKNOWN))
                .map(value -> Wording.fields(value).get("code"));
        Stream<Object> alerts = Pattern.compile("alert: (\\w+)")
                .matcher(Files.readString(Path.of("../deploy/alerts.yaml")))
                .results()
                .map(alert -> alert.group(1));

        assertThat(Files.readString(Path.of("../docs/guides/runbook.md")))
                .contains(Stream.concat(codes, alerts)
                        .map(name -> "`" + name + "`")
                        .toList());
    }

    @Test
    void usersTextIsNeverTakenForATemplate() {
        assertThat(Wording.of(new Wait.GroupToDrain(HOSTILE, 1_234))).isEqualTo("group " + HOSTILE + " (1234 behind)");
    }

    @Test
    void aProducersNameCannotBeginALineOfItsOwn() {
        assertThat(Wording.of(new Warning.ProducerSilent("a\nDone\u001b[2J"))).contains("a\\u000aDone\\u001b[2J");
    }

    @Test
    void aFlawOfANewerReleaseIsNamed() {
        assertThat(Wording.of(new Flaw("SILENT_PRODUCER", "billing-1"))).contains("SILENT_PRODUCER", "billing-1");
    }

    @Test
    void whatIsSaidOfManyGroupsIsSaidOfTen() {
        List<String> sentences = Wording.ofEach(IntStream.range(0, 5_000)
                .mapToObj(i -> new Warning.GroupHasNoMembers("g" + i))
                .toList());
        assertThat(sentences).hasSize(11).last().isEqualTo("The like holds for 4,990 more groups");
    }

    private static String codeAndFields(Object value) {
        Map<String, Object> fields = Wording.fields(value);
        Object code = requireNonNullElse(fields.remove("code"), value);
        return (code + " " + String.join(" ", fields.keySet())).strip();
    }

    private static Object example(Type type) {
        if (type instanceof ParameterizedType collection) {
            Object item = example(collection.getActualTypeArguments()[0]);
            return collection.getRawType() == Set.class ? Set.of(item) : List.of(item);
        }
        Map<Type, Object> plain = Map.of(
                String.class,
                "text",
                int.class,
                1,
                Integer.class,
                1,
                long.class,
                1L,
                Long.class,
                1L,
                double.class,
                1.0,
                boolean.class,
                false,
                Instant.class,
                Instant.EPOCH,
                Mapping.class,
                new Mapping(Rule.RING, 1),
                Basis.class,
                new Basis.NoKeys());
        if (type == Warning.Doubt.class) {
            return new Warning.SomeGroupsHidden();
        }
        if (type == Warning.MoveOpen.class) {
            return example(Warning.StateMoveOpen.class);
        }
        if (plain.containsKey(type)) {
            return plain.get(type);
        }
        try {
            Constructor<?> canonical = ((Class<?>) type).getConstructors()[0];
            return canonical.newInstance(Stream.of(canonical.getGenericParameterTypes())
                    .map(WordingTest::example)
                    .toArray());
        } catch (ReflectiveOperationException e) {
            throw new AssertionError(e);
        }
    }
}
