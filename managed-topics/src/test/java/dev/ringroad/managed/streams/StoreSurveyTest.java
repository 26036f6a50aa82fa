package dev.ringroad.managed.streams;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.Store;
import dev.ringroad.managed.plan.StoreLayout;
import dev.ringroad.managed.state.Row;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import dev.ringroad.mapping.Rule;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.testkit.Seeds;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class StoreSurveyTest {
    private static final String TOPIC = "app-store-changelog";
    private static final Mapping FOUR = new Mapping(Rule.adopted(ModuloHash.MURMUR2, 4), 4);
    private static final Mapping OTHER = new Mapping(Rule.RING, 4);

    private final SimStreams world = new SimStreams(Seeds.random("store survey"));

    @ParameterizedTest
    @EnumSource
    void itFindsEachLayoutAndCountsWhatMoves(StoreLayout layout) {
        write(layout, FOUR, 200);

        StoreSurvey.Finding finding = survey(false);

        assertThat(finding.verdict()).isEqualTo(StoreSurvey.Verdict.MOVES);
        assertThat(finding.layout()).isEqualTo(layout);
        assertThat(finding.entries()).isEqualTo(200);
        assertThat(finding.movingEntries())
                .isPositive()
                .isEqualTo(IntStream.range(0, 200)
                        .filter(i -> Placer.of(FOUR.resized(5)).partition(("key-" + i).getBytes(UTF_8)) == 4)
                        .count());
    }

    @Test
    void oneEntryThatLiesElsewhereIsEnoughToFitNothing() {
        write(StoreLayout.KEY_VALUE, FOUR, 200);
        byte[] key = "total".getBytes(UTF_8);
        world.append(
                TOPIC, new Row((Placer.of(FOUR).partition(key) + 1) % 4, -1, key, UTF_8.encode("1"), 0, List.of()));

        assertThat(survey(true).verdict()).isEqualTo(StoreSurvey.Verdict.FITS_NOTHING);
    }

    @Test
    void aFewKeysMayFitByChanceUnlessTheUserVouchesForThem() {
        write(StoreLayout.KEY_VALUE, FOUR, 5);

        assertThat(survey(false).verdict()).isEqualTo(StoreSurvey.Verdict.UNCERTAIN);
        assertThat(survey(true).verdict()).isEqualTo(StoreSurvey.Verdict.MOVES);
    }

    @Test
    void aStoreBehindARepartitionThatDoesNotChangeStays() {
        write(StoreLayout.SESSION, OTHER, 200);

        assertThat(survey(false).verdict()).isEqualTo(StoreSurvey.Verdict.STAYS);
    }

    @Test
    void anEmptyChangelogShowsNoLayout() {
        write(StoreLayout.KEY_VALUE, FOUR, 0);

        assertThat(survey(false).verdict()).isEqualTo(StoreSurvey.Verdict.EMPTY);
    }

    private void write(StoreLayout layout, Mapping mapping, int keys) {
        world.create(TOPIC, 4);
        IntStream.range(0, keys)
                .forEach(i -> world.append(
                        TOPIC,
                        new Row(
                                Placer.of(mapping).partition(("key-" + i).getBytes(UTF_8)),
                                -1,
                                SimStore.changelogKey(layout, "key-" + i, 1_700_000_000_000L + i, i + 1),
                                UTF_8.encode("v"),
                                0,
                                List.of())));
    }

    private StoreSurvey.Finding survey(boolean keyedByInput) {
        StoreSurvey survey = new StoreSurvey(
                world, new Store(TOPIC, null, null), KeyMovement.between(FOUR, FOUR.resized(5)), List.of(OTHER));
        assertThat(Stream.generate(survey::advance).limit(1_000)).anyMatch(Optional::isEmpty);
        return survey.finding(keyedByInput);
    }
}
