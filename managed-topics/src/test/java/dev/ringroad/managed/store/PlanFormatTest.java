package dev.ringroad.managed.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ringroad.managed.plan.ExamplePlans;
import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.Gate;
import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.managed.plan.Store;
import dev.ringroad.managed.plan.StoreLayout;
import dev.ringroad.managed.plan.Timeouts;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.plan.UnknownParts;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Rule;
import dev.ringroad.mapping.SlotOverride;
import dev.ringroad.plan.PlanRecord;
import dev.ringroad.plan.PlanText;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PlanFormatTest {
    private static final String STORED = """
            ringroad 1
            log L
            topic orders 5 id-1
            topic payments 2 id-2
            now slots 150 2 2 2 crc32 false false
            since orders 0:10 1:20
            flaw PASSED_GATE a+b%0Anow
            switch 3000
            next slots 150 3 3 2 crc32 false false
            previous slots 150 2 2 2 crc32 false false
            change c d announced 7 0 9 true
            groups a+b%0Anow gr%C3%B6%C3%9Fe
            gates g1 g2
            gate orders 2:1
            gate payments 2:0
            marks orders 0:11 1:22
            """;

    /** What today's command adds to an open change of release 0.2, which may have made earlier ones. */
    private static final String ADDED = """
            needs history
            flaw UPGRADE_RINGROAD_TO_READ_THIS_PLAN -
            history orders 0:10 1:20
            history payments
            """;

    @Test
    void versionOneIsReadAndWrittenAlike() {
        TopicPlan plan = PlanFormat.read(
                new PlanRecord(PlanText.parse(STORED.getBytes(UTF_8)), 42), Set.of("orders", "payments"));
        assertThat(plan.change().groups()).containsExactly("a b\nnow", "größe");
        assertThat(plan.change().gate().limit(new PartitionId("orders", 2))).isEqualTo(2);
        assertThat(plan.change().gate().kind()).isEqualTo(Gate.Kind.DELETED);
        assertThat(PlanFormat.write(plan, "L").bytes()).asString(UTF_8).isEqualTo(STORED + ADDED);
    }

    @ParameterizedTest
    @ValueSource(strings = {"shutting", "announced"})
    void aGateThatGroupsStartPastIsNeverTakenForADeletedOne(String step) {
        String stored = STORED.replace("announced 7 0 9 true\n", step + " 7 0 0 false\nstart past\n")
                .replace("switch 3000\n", step.equals("announced") ? "switch 3000\n" : "")
                .replace("gates ", "timing 1 2 3 4\ngates ");
        TopicPlan plan = PlanFormat.read(
                new PlanRecord(PlanText.parse(stored.getBytes(UTF_8)), 42), Set.of("orders", "payments"));
        assertThat(plan.change().gate().kind()).isEqualTo(Gate.Kind.SKIPPED);
        assertThat(plan.change().timeouts()).isEqualTo(new Timeouts(1, 2, 3, 4));
        assertThat(PlanFormat.write(plan, "L").bytes()).asString(UTF_8).isEqualTo(stored + ADDED);
    }

    @Test
    void theCutHasALineOfItsOwnAndIsReadFromTheMarksOfReleaseTwo() {
        TopicPlan plan = ExamplePlans.parse(
                STORED.replace("announced 7 0", "opening 7 5").replace("1:22", "1:22 2:3"));
        assertThat(plan.change().cut())
                .isEqualTo(Map.of(new PartitionId("orders", 0), 11L, new PartitionId("orders", 1), 22L));
        assertThat(PlanFormat.write(plan, "L").bytes())
                .asString(UTF_8)
                .contains("\nmarks orders 0:11 1:22 2:3\ncut orders 0:11 1:22\n");
        assertThat(ExamplePlans.parse(STORED).change().cut()).isEmpty();
    }

    @Test
    void linesAndFlawsOfANewerReleaseOutliveEveryRevision() {
        String newer = "colour \u00e4  blue\ncolour green\n";
        TopicPlan plan = ExamplePlans.parse(
                ExamplePlans.at(Step.SWITCHED).replace("0 0 0", "0 5 0") + newer + "flaw SILENT_PRODUCER p%201\n");
        assertThat(plan.unknown().forbidWriting()).isFalse();
        assertThat(plan.flaws()).containsExactly(new Flaw("SILENT_PRODUCER", "p 1"));
        assertThat(plan.flaws().get(0).kind()).isEqualTo(Flaw.Kind.UNKNOWN);

        TopicPlan opening = ExamplePlans.parse(text(plan.next(plan.change().endedEarly(), List.of())));
        assertThat(text(opening.finished(opening.change())))
                .endsWith(newer)
                .contains("\nflaw SILENT_PRODUCER p+1\n")
                .doesNotContain("needs", "UPGRADE");
    }

    @ParameterizedTest
    @CsvSource({"copying, ''", "switched, needs history roll-call"})
    void aStepOrAFeatureOfANewerReleaseIsReadAndForbidsWriting(String step, String line) {
        TopicPlan plan = ExamplePlans.parse(ExamplePlans.at(step) + line);
        assertThat(plan.change().gate().id()).isEqualTo("g");
        assertThat(plan.unknown())
                .isEqualTo(
                        line.isEmpty()
                                ? new UnknownParts(List.of(), step, List.of())
                                : new UnknownParts(List.of("roll-call"), null, List.of()));
        assertThatIllegalStateException()
                .isThrownBy(() -> plan.next(plan.change().endedEarly(), List.of()));
    }

    @ParameterizedTest
    @CsvSource({"1, '', 0", "2, '', 1", "2, history orders, 0", "2, history orders 0:7, 1"})
    void historyIsCompleteUnlessReleaseTwoMayHaveMadeAChange(int revision, String line, int partitionsWithAGap) {
        TopicPlan plan = ExamplePlans.parse(
                ExamplePlans.settled().replace("orders 1", "orders " + revision) + "since orders 0:7\n" + line);
        assertThat(plan.historyFrom())
                .hasSize(partitionsWithAGap)
                .isEqualTo(ExamplePlans.parse(text(plan)).historyFrom());
    }

    private static String text(TopicPlan plan) {
        return new String(PlanFormat.write(plan, "L").bytes(), UTF_8);
    }

    @Test
    void aMoveOfStreamsStateIsReadAndWrittenAlikeAndStopsOlderCommands() {
        String lines = """
        streams-move m d erasing 1000
        streams-from slots 150 2 1 2 murmur2 false false
        streams-applications app
        streams-store app-a-changelog key-value 5000
        streams-store app-b-changelog - -
        streams-grown app-a-changelog app-b-changelog
        streams-starts orders 1:7
        streams-settings app-a-changelog cleanup.policy=compact
        needs move-streams
        flaw UPGRADE_RINGROAD_TO_READ_THIS_PLAN -
        """;
        TopicPlan plan = ExamplePlans.parse(ExamplePlans.settled() + lines);

        assertThat(plan.streamsMove().scope().stores())
                .containsExactly(
                        new Store("app-a-changelog", StoreLayout.KEY_VALUE, 5_000L),
                        new Store("app-b-changelog", null, null));
        assertThat(plan.unknown()).isEqualTo(UnknownParts.NONE);
        assertThat(PlanFormat.write(plan, "L").bytes()).asString(UTF_8).containsOnlyOnce(lines);
    }

    @Test
    void aMoveOfStateIsReadAndWrittenAlikeAndStopsOlderCommands() {
        String lines = """
                state-move m d trimming 1000 500
                own-settings orders cleanup.policy=compact%2Cdelete retention.ms=5
                floors orders 0:7
                needs move-state
                flaw UPGRADE_RINGROAD_TO_READ_THIS_PLAN -
                """;
        TopicPlan plan = ExamplePlans.parse(ExamplePlans.settled() + lines);

        assertThat(plan.stateMove().ownSettings().get("orders")).containsEntry("cleanup.policy", "compact,delete");
        assertThat(plan.unknown()).isEqualTo(UnknownParts.NONE);
        assertThat(PlanFormat.write(plan, "L").bytes()).asString(UTF_8).containsOnlyOnce(lines);
        assertThat(ExamplePlans.parse(ExamplePlans.settled() + lines.replace("trimming", "later"))
                        .unknown()
                        .forbidWriting())
                .isTrue();
    }

    @Test
    void aBalanceNamesItsGiversAndReceivers() {
        Mapping plain = new Mapping(Rule.RING, 4);
        KeyMovement movement = KeyMovement.between(
                new Mapping(Rule.RING, 4, 4, List.of(new SlotOverride(1, 5, 9, 2))),
                new Mapping(Rule.RING, 4, 4, List.of(new SlotOverride(0, 0, 0, 3), new SlotOverride(1, 5, 6, 2))));
        OpenChange change = new OpenChange(
                "c",
                "d",
                Step.SHUTTING,
                movement,
                Set.of(),
                null,
                null,
                Gate.unshut(Gate.Kind.VISIBLE),
                Map.of(),
                Map.of(),
                0,
                0);
        PlanText text = PlanFormat.write(
                new TopicPlan(
                        new TreeMap<>(Map.of("t", new TopicPlan.TopicRevision(1, "id"))),
                        movement.from(),
                        false,
                        Map.of(),
                        Map.of(),
                        change,
                        null,
                        null,
                        List.of(),
                        UnknownParts.NONE,
                        0),
                "L");
        assertThat(text.bytes()).asString(UTF_8).contains("\ngivers 0 2\nreceivers 1 3\n");
        assertThat(PlanFormat.read(new PlanRecord(text, 0), Set.of("t"))
                        .change()
                        .movement())
                .isEqualTo(movement);

        Mapping chained =
                new Mapping(Rule.RING, 4, 4, List.of(new SlotOverride(0, 0, 0, 1), new SlotOverride(1, 0, 0, 2)));
        assertThatThrownBy(() -> KeyMovement.between(plain, chained)).hasMessageContaining("both gives and receives");
    }
}
