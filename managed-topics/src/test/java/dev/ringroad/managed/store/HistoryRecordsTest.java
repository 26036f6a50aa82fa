package dev.ringroad.managed.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import dev.ringroad.managed.plan.ExamplePlans;
import dev.ringroad.managed.plan.HistoryRecord;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.plan.PlanText;
import dev.ringroad.plan.Plans;
import java.util.Set;
import org.junit.jupiter.api.Test;

class HistoryRecordsTest {
    private static final String STORED = """
            ringroad-history 1
            topic orders 7 id-orders
            change c 1772356502000
            previous slots 150 2 2 2 murmur2 false false
            next slots 150 3 3 2 murmur2 false false
            cut orders 0:120 1:98
            start orders 2:4
            untouched orders 3:50
            flaw LATE_RECORD orders-1
            """;

    private final HistoryRecords history = new HistoryRecords();
    private final TopicPlan plan = ExamplePlans.parse(ExamplePlans.settled());

    @Test
    void versionOneIsReadAndWrittenAlikeAndIsNoPlan() {
        accept("a", STORED);
        HistoryRecord record = history.of("orders", "id-orders").get(0);
        assertThat(record.cut()).containsEntry(new PartitionId("orders", 1), 98L);
        assertThat(record.starts()).containsExactly(entry(new PartitionId("orders", 2), 4L));
        assertThat(HistoryFormat.write(record).bytes()).asString(UTF_8).isEqualTo(STORED);
        assertThat(new Plans().accept(null, STORED.getBytes(UTF_8), 0)).isEmpty();
    }

    @Test
    void ofOneChangeTheFirstRecordOfTheHighestRevisionCounts() {
        accept("later change", STORED.replace("change c", "change d").replace("orders 7", "orders 15"));
        accept("died", STORED);
        accept("closed", STORED.replace("orders 7", "orders 8").replace("0:120", "0:121"));
        accept("retried", STORED.replace("orders 7", "orders 8").replace("0:120", "0:122"));
        accept("ousted", STORED.replace("0:120", "0:999"));

        assertThat(history.of("orders", "id-orders"))
                .map(record -> record.cut().get(new PartitionId("orders", 0)))
                .containsExactly(121L, 120L);
        assertThat(expired(0, 0, 0, 0)).containsExactlyInAnyOrder("died", "retried", "ousted");
    }

    @Test
    void aRecordIsKeptWhileAnEarlierOneIsNeeded() {
        accept("earlier", STORED.replace("3:50", "3:50 4:1"));
        accept("later", STORED.replace("change c", "change d").replace("orders 7", "orders 15"));
        assertThat(expired(120, 98, 4, 50, 0)).isEmpty();
        assertThat(expired(120, 98, 4, 50, 1)).containsExactlyInAnyOrder("earlier", "later");
    }

    @Test
    void aRecordIsKeptWhileAnyPartitionHasRecordsFromBeforeIt() {
        accept("a", STORED);
        assertThat(expired(120, 97, 4, 50)).isEmpty();
        assertThat(expired(120, 98, 3, 50)).isEmpty();
        assertThat(expired(120, 98, 4, 49)).isEmpty();
        assertThat(expired(120, 98, 4, 50)).containsExactly("a");
        history.accept("a", null);
        assertThat(history.of("orders", "id-orders")).isEmpty();
    }

    @Test
    void theRecordsOfATopicThatWasMadeAgainExpireAndThoseOfOtherTopicsAndVersionsNever() {
        accept("made again", STORED.replace("id-orders", "old-id"));
        accept("other topic", STORED.replace("orders", "payments"));
        accept("newer", STORED.replace("history 1", "history 2"));
        accept("damaged", STORED.replace("0:120", "0"));

        assertThat(history.of("orders", "id-orders")).isEmpty();
        assertThat(history.unreadable("orders")).isEqualTo(2);
        assertThat(expired(999, 999, 999, 999)).containsExactly("made again");
    }

    private void accept(String key, String text) {
        history.accept(key, PlanText.parse(text.getBytes(UTF_8)));
    }

    private Set<String> expired(long... logStarts) {
        return history.expired(
                plan,
                partitions -> partitions.stream()
                        .collect(toMap(partition -> partition, partition -> logStarts[partition.index()])));
    }
}
