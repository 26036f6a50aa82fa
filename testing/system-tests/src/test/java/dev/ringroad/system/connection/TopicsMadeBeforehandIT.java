package dev.ringroad.system.connection;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ringroad.cli.Cli;
import dev.ringroad.router.Router;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.RouterPipeline;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Ringroad's own topics, where Terraform, Strimzi or an administrator has made them. */
class TopicsMadeBeforehandIT {
    private static final String FOR_PLANS = "cleanup.policy=compact message.timestamp.type=LogAppendTime";

    private final Kafka kafka = Kafka.shared();

    @AutoClose
    private final TopicFixture topicFixture = new TopicFixture(kafka, 3);

    @ParameterizedTest
    @ValueSource(strings = {FOR_PLANS, "retention.ms=-1 message.timestamp.type=LogAppendTime"})
    void manageTakesAnEmptyTopicThatCanHoldPlans(String settings) {
        kafka.createTopic(topicFixture.plans, 2, parse(settings));
        assertThat(topicFixture.json("manage", "--execute").get("warnings").toString())
                .contains("If it held plans before");
        topicFixture.write(topicFixture.topic, topicFixture.managed(Map.of()), 50);
        assertThat(topicFixture.status().get("records").asInt()).isEqualTo(50);
        assertThat(topicFixture.json("status").get("warnings")).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            cleanup.policy=compact                                                            | message.timestamp.type=LogAppendTime
            cleanup.policy=compact,delete message.timestamp.type=LogAppendTime                | cleanup.policy=compact
            cleanup.policy=compact message.timestamp.type=LogAppendTime compression.type=zstd | compression.type=producer
            """)
    void manageNamesTheSettingThatAnEmptyTopicLacks(String settings, String needed) {
        kafka.createTopic(topicFixture.plans, 1, parse(settings));
        Cli.assertOneLine(topicFixture.run("manage", "--execute"), 1, "needs " + needed);
        assertThat(kafka.read(topicFixture.plans)).isEmpty();
    }

    @Test
    void manageDoesNotTakeATopicThatHasRecordsInAnotherPartition() {
        kafka.createTopic(topicFixture.plans, 2, parse(FOR_PLANS));
        kafka.write(Map.of(), Stream.of(new ProducerRecord<>(topicFixture.plans, 1, new byte[1], new byte[1])));
        Cli.assertOneLine(topicFixture.run("manage", "--execute"), 1, "no header record");
    }

    @Test
    void aRouterStartsOnEmptyTopicsAndStillKnowsLaterThatItHasRun() {
        try (RouterFixture routerFixture = new RouterFixture("a")) {
            String name = routerFixture.pipeline.name();
            kafka.createTopic(name + "-ring", 1, parse("retention.ms=-1"));
            kafka.createTopic(name + "-bookmarks", 1, parse("cleanup.policy=compact"));
            kafka.createTopic(
                    name + "-held-changelog",
                    RouterPipeline.INPUT_PARTITIONS,
                    parse("cleanup.policy=compact message.timestamp.type=LogAppendTime max.message.bytes=8000000"));
            routerFixture.pipeline.workers("a");
            Router router = routerFixture.router();
            routerFixture.traffic.send(100);
            routerFixture.assertDelivered();
            kafka.awaitRecords(1, name + "-bookmarks");
            router.close();

            kafka.deleteTopic(name + "-ring");
            RouterFixture.patiently()
                    .ignoreExceptions()
                    .untilAsserted(() -> Kafka.join(
                            kafka.admin().deleteConsumerGroups(List.of(name)).all()));
            assertThatThrownBy(routerFixture::startRouter).hasMessageContaining("though this router has run before");
        }
    }

    private static Map<String, String> parse(String settings) {
        return Arrays.stream(settings.split(" "))
                .map(setting -> setting.split("="))
                .collect(toMap(pair -> pair[0], pair -> pair[1]));
    }
}
