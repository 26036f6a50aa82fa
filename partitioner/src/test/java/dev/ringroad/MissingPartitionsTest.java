package dev.ringroad;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ringroad.mapping.Placer;
import dev.ringroad.plan.Moment;
import dev.ringroad.plan.PlanRecord;
import dev.ringroad.plan.PlanText;
import dev.ringroad.plan.Schedule;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.kafka.common.Cluster;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.PartitionInfo;
import org.apache.kafka.common.Uuid;
import org.junit.jupiter.api.Test;

/** The plan uses 8 partitions, and the producer's metadata has 3. A question that no test expects finds no answer, and throws. */
class MissingPartitionsTest {
    private static final Uuid PLANNED = new Uuid(1, 1);
    private static final Uuid ANOTHER = new Uuid(2, 2);

    private final Deque<Integer> answers = new ArrayDeque<>();

    @Test
    void metadataOfThePlannedTopicIsOnlyStaleSoNoBrokerIsAsked() {
        answers.add(3);
        check(PLANNED);
        assertThat(answers).containsExactly(3);
    }

    @Test
    void anotherTopicWithTooFewPartitionsFailsOnOneAnswer() {
        answers.add(3);
        assertThatThrownBy(() -> check(ANOTHER))
                .hasMessageContainingAll("needs 8 partitions, but it has 3", "deleted and made again");
    }

    @Test
    void metadataOfAnEarlierAndSmallerTopicFailsNothing() {
        answers.add(8);
        check(ANOTHER);
        assertThat(answers).isEmpty();
    }

    @Test
    void withoutTopicIdsABrokerThatLagsIsAskedAgain() {
        answers.addAll(List.of(3, 3, 8));
        check(Uuid.ZERO_UUID);
        assertThat(answers).isEmpty();
    }

    @Test
    void brokersThatDoNotAnswerFailNothing() {
        answers.add(0);
        check(ANOTHER);
        assertThat(answers).isEmpty();
    }

    private void check(Uuid idInMetadata) {
        Schedule schedule = new Schedule(new Placer.Factory(), Schedule.Clocks.SYSTEM);
        schedule.setPlan(new PlanRecord(PlanText.of("log").add("topic", "orders", 1, PLANNED), 0), new Moment(0, 0));
        List<PartitionInfo> partitions = IntStream.range(0, 3)
                .mapToObj(partition -> new PartitionInfo("orders", partition, null, new Node[0], new Node[0]))
                .toList();
        Cluster cluster = new Cluster(
                "cluster", List.of(), partitions, Set.of(), Set.of(), Set.of(), null, Map.of("orders", idInMetadata));
        new MissingPartitions("orders", schedule, timeoutMs -> answers.remove(), 60_000).check(7, 8, cluster);
    }
}
