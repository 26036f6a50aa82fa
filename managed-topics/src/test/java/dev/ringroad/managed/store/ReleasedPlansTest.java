package dev.ringroad.managed.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.managed.plan.Gate;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.plan.PlanRecord;
import dev.ringroad.plan.PlanText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The plans that the command of release 0.2 wrote to a real broker keep their meaning. */
class ReleasedPlansTest {
    /** By the change and the offset, such as "growth 4". */
    private static final Map<String, PlanRecord> RECORDS = new LinkedHashMap<>();

    @BeforeAll
    static void readTheRecords() throws IOException {
        String file = Files.readString(Path.of("src/test/resources/plans-of-0.2.txt"));
        for (String record : file.substring(file.indexOf("\n\n") + 2).split("(?<=\n)\n", -1)) {
            String[] headingAndValue = record.split("\n", 2);
            String[] heading = headingAndValue[0].split(" ");
            if (!heading[3].equals("header") && !headingAndValue[1].isEmpty()) {
                PlanText text = PlanText.parse(headingAndValue[1].getBytes(UTF_8));
                RECORDS.put(heading[0] + " " + heading[1], new PlanRecord(text, Long.parseLong(heading[2])));
            }
        }
    }

    /**
     * A mapping is given as the partitions in use, those of the ring, and the number of slot overrides. Release 0.2 stores a
     * gate's id just before it shuts the gate, and its offsets only with the announcement.
     */
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
# record     | now    | step       | from > to      | groups        | gate: kind, attempts, offsets              | flaws
growth 1     | 4/4+0  |            |                |               |                                            |
growth 2     | 4/4+0  | shutting   | 4/4+0 > 6/6+0  | billing größe | DELETED 0 {}                               |
growth 3     | 4/4+0  | shutting   | 4/4+0 > 6/6+0  | billing größe | DELETED 1 {}                               |
growth 4     | 4/4+0  | announced  | 4/4+0 > 6/6+0  | billing größe | DELETED 1 {orders-4=0, orders-5=0}         |
growth 5     | 6/6+0  | switched   | 4/4+0 > 6/6+0  | billing größe | DELETED 1 {orders-4=0, orders-5=0}         |
growth 6     | 6/6+0  | opening    | 4/4+0 > 6/6+0  | billing größe | DELETED 1 {orders-4=0, orders-5=0}         |
growth 7     | 6/6+0  |            |                |               |                                            |
shrink 2     | 4/4+0  | shutting   | 4/4+0 > 3/4+0  | refunds       | VISIBLE 0 {}                               |
shrink 3     | 4/4+0  | shutting   | 4/4+0 > 3/4+0  | refunds       | VISIBLE 1 {}                               |
shrink 4     | 4/4+0  | announced  | 4/4+0 > 3/4+0  | refunds       | VISIBLE 1 {returns-0=1797, returns-1=2229, returns-2=1594} |
shrink 5     | 3/4+0  | switched   | 4/4+0 > 3/4+0  | refunds       | VISIBLE 1 {returns-0=1797, returns-1=2229, returns-2=1594} |
shrink 6     | 3/4+0  | opening    | 4/4+0 > 3/4+0  | refunds       | VISIBLE 1 {returns-0=1797, returns-1=2229, returns-2=1594} |
shrink 7     | 3/4+0  |            |                |               |                                            |
balance 2    | 4/4+0  | shutting   | 4/4+0 > 4/4+25 | reports       | VISIBLE 0 {}                               |
balance 3    | 4/4+0  | shutting   | 4/4+0 > 4/4+25 | reports       | VISIBLE 1 {}                               |
balance 4    | 4/4+0  | announced  | 4/4+0 > 4/4+25 | reports       | VISIBLE 1 {clicks-1=1619, clicks-2=1614, clicks-3=1600} |
balance 5    | 4/4+25 | switched   | 4/4+0 > 4/4+25 | reports       | VISIBLE 1 {clicks-1=1619, clicks-2=1614, clicks-3=1600} |
balance 6    | 4/4+25 | opening    | 4/4+0 > 4/4+25 | reports       | VISIBLE 1 {clicks-1=1619, clicks-2=1614, clicks-3=1600} |
balance 7    | 4/4+25 |            |                |               |                                            |
together 3   | 4/4+0  | shutting   | 4/4+0 > 5/5+0  | ledger        | DELETED 1 {}                               |
together 5   | 5/5+0  | switched   | 4/4+0 > 5/5+0  | ledger        | DELETED 1 {invoices-4=0, payments-4=0}     |
together 7   | 5/5+0  |            |                |               |                                            |
flawed 6     | 6/6+0  | switched   | 4/4+0 > 6/6+0  | tracking      | DELETED 1 {parcels-4=0, parcels-5=0}       | STRAY_RECORD parcels-0, LATE_RECORD parcels-0
flawed 7     | 6/6+0  | opening    | 4/4+0 > 6/6+0  | tracking      | DELETED 1 {parcels-4=0, parcels-5=0}       | STRAY_RECORD parcels-0, LATE_RECORD parcels-0
flawed 8     | 6/6+0  |            |                |               |                                            | STRAY_RECORD parcels-0, LATE_RECORD parcels-0
called-off 4 | 4/4+0  | opening    | 4/4+0 > 6/6+0  | support       | DELETED 1 {}                               | CANCELLED
called-off 5 | 4/4+0  |            |                |               |                                            |
""")
    void aPlanMeansWhatItMeant(
            String record, String now, String step, String movement, String groups, String gate, String flaws) {
        TopicPlan plan = read(RECORDS.get(record));
        OpenChange change = plan.change();

        assertThat(describe(plan.mapping())).isEqualTo(now);
        assertThat(plan.flaws().stream()
                        .map(flaw -> (flaw.code() + " " + flaw.subject()).strip())
                        .collect(joining(", ")))
                .isEqualTo(flaws == null ? "" : flaws);
        if (step == null) {
            assertThat(change).isNull();
        } else {
            assertThat(change.step()).hasToString(step);
            assertThat(change.calledOff()).isEqualTo(record.startsWith("called-off"));
            assertThat(describe(change.from()) + " > " + describe(change.to())).isEqualTo(movement);
            assertThat(change.groups()).containsExactly(groups);
            assertThat(describe(change.gate())).isEqualTo(gate);
        }
    }

    @Test
    void topicsRolesTimesAndOffsetsAreRead() {
        assertThat(read(RECORDS.get("together 1")).topics()).containsExactly("invoices", "payments");
        OpenChange opening = read(RECORDS.get("balance 6")).change();
        assertThat(opening.movement().givers()).containsExactly(0);
        assertThat(opening.movement().receivers()).containsExactly(1, 2, 3);
        assertThat(opening.switchAt()).isEqualTo(RECORDS.get("balance 4").timestamp + 3_000);
        // Release 0.2 had no line for the cut, which is the givers' part of its line "marks".
        assertThat(opening.cut()).hasToString("{clicks-0=11156}");
        assertThat(List.of(opening.checkedTo(), read(RECORDS.get("balance 7")).since()))
                .extracting(offsets -> new TreeMap<>(offsets).toString())
                .containsOnly("{clicks-0=11156, clicks-1=1680, clicks-2=1675, clicks-3=1661}");
    }

    @Test
    void everyPlanIsTheSameOnceItIsWrittenAndReadAgain() {
        assertThat(RECORDS).hasSize(41).allSatisfy((name, record) -> {
            TopicPlan plan = read(record);
            PlanText written = PlanText.parse(PlanFormat.write(plan, "log").bytes());
            assertThat(read(new PlanRecord(written, record.timestamp))).as(name).isEqualTo(plan);
        });
    }

    private static TopicPlan read(PlanRecord record) {
        return PlanFormat.read(record, record.revisions.keySet());
    }

    private static String describe(Mapping mapping) {
        return mapping.active + "/" + mapping.ring + "+" + mapping.overrides.size();
    }

    private static String describe(Gate gate) {
        return gate.kind() + " " + gate.ids().size() + " " + new TreeMap<>(gate.offsets());
    }
}
