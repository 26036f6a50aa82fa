package dev.ringroad.system.topics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.Kafka;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** What a script can learn from the {@code topics} commands without reading a sentence. */
@Slow
class ScriptingIT {
    private final Kafka kafka = Kafka.shared();

    @AutoClose
    private final TopicFixture fixture = new TopicFixture(kafka, 4);

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void anAbandonedGroupIsRefusedByCodeAndCanBeSkipped() throws IOException {
        fixture.manage().write(fixture.topic, fixture.managed(Map.of()), 100);
        String abandoned = Kafka.unique("old report");
        kafka.commit(abandoned, Map.of(new TopicPartition(fixture.topic, 0), new OffsetAndMetadata(0)));

        ChildProcess.Result refused = fixture.resize(5, "--patience", "1s", "--json");
        assertThat(refused.status()).isOne();
        JsonNode refusal = new ObjectMapper().readTree(refused.out()).at("/findings/0");
        assertThat(Stream.of("kind", "code", "group", "lag")
                        .map(field -> refusal.get(field).asText()))
                .containsExactly("refusal", "GROUP_STOPPED", abandoned, "100");
        assertThat(fixture.resize(5, "--group", abandoned, "--skip-group", abandoned)
                        .status())
                .isEqualTo(2);

        JsonNode done = fixture.json("resize", "--to-partitions", 5, "--skip-group", abandoned, "--execute");
        assertThat(done.get("findings").findValuesAsText("code"))
                .containsExactly("NO_RECORDS_TO_CLAIM", "GROUP_NOT_WAITED_FOR");
        assertThat(done.get("progress").findValuesAsText("activity"))
                .containsSubsequence("SHUTTING_GATE", "SWITCHING", "OPENING_GATE");
        assertThat(done.get("progress").findValuesAsText("code")).contains("PRODUCERS_TO_SWITCH");
        assertThat(fixture.plan().mapping().active).isEqualTo(5);
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void checkExitsWithThreeForWhatIsRefusedOrInTroubleAndChangesNothing() {
        assertThat(checks()).as("not managed").containsExactly(3, 3, 3);
        fixture.manage().write(fixture.topic, fixture.managed(Map.of()), 100);
        assertThat(checks()).containsExactly(0, 0, 0);
        assertThat(fixture.resize(5, "--check").status()).isEqualTo(2);
        assertThat(fixture.run("resize", "--to-partitions", 5, "--check", "--gate-timeout", "2h")
                        .status())
                .isEqualTo(2);

        kafka.write(
                Map.of(),
                IntStream.range(0, 4)
                        .mapToObj(index ->
                                new ProducerRecord<>(fixture.topic, index, "everywhere".getBytes(UTF_8), new byte[0])));
        assertThat(checks()).as("misplaced records, and too few to balance").containsExactly(3, 3, 0);
        assertThat(fixture.status().at("/findings/0/misplaced/count").asInt()).isEqualTo(3);
        assertThat(fixture.run("resize", "--to-partitions", 5).status())
                .as("a preview without --check")
                .isZero();
        assertThat(fixture.partitions()).isEqualTo(4);
        assertThat(fixture.plan().members().get(fixture.topic).revision()).isOne();
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void checkFindsAnOpenChangeAndThenItsFlaw() {
        ChildProcess command = fixture.manage().startResize(6, "--quiet", "1m");
        fixture.awaitStep(command, Step.SWITCHED);
        assertThat(checks()).as("a balance does nothing while a resize is open").containsExactly(3, 3, 0);

        assertThat(fixture.json("release", "--execute").at("/findings/0/code").asText())
                .isEqualTo("RELEASED");
        assertThat(fixture.run("status", "--check").status()).isEqualTo(3);
    }

    /** Returns the exit status of status, a resize to 5 and a balance. */
    private List<Integer> checks() {
        return Stream.of(
                        fixture.run("status", "--check"),
                        fixture.run("resize", "--to-partitions", 5, "--check"),
                        fixture.run("balance", "--check"))
                .map(ChildProcess.Result::status)
                .toList();
    }
}
