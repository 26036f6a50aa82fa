package dev.ringroad.system.connection;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.cli.Cli;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import java.util.Map;
import java.util.function.BiPredicate;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.server.policy.CreateTopicPolicy;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Ringroad's own topics, on a broker that restricts topic settings as hosted services do. */
@Slow
class HostedKafkaIT {
    private static final BiPredicate<String, String> NOTHING = (setting, value) -> false;

    private static volatile BiPredicate<String, String> refused = NOTHING;

    /** Its defaults are those of a plan topic, so that only their source tells one that it made on demand. */
    @AutoClose
    private static Kafka kafka = new Kafka(new InProcessBroker(Map.of(
            "create.topic.policy.class.name", Policy.class.getName(),
            "auto.create.topics.enable", "true",
            "log.cleanup.policy", "compact",
            "log.message.timestamp.type", "LogAppendTime")));

    enum Service {
        WITH_A_FLOOR_FOR_SEGMENTS(
                (setting, value) -> setting.equals("segment.bytes") && Long.parseLong(value) < 52_428_800),
        WITH_FEW_SETTINGS((setting, value) ->
                !setting.matches("cleanup.policy|message.timestamp.type|max.message.bytes|retention.(ms|bytes)"));

        private final BiPredicate<String, String> refuses;

        Service(BiPredicate<String, String> refuses) {
            this.refuses = refuses;
        }
    }

    /** The broker loads this by its name. */
    public static final class Policy implements CreateTopicPolicy {
        @Override
        public void validate(RequestMetadata request) {
            request.configs().forEach((setting, value) -> {
                if (!request.topic().startsWith("__") && refused.test(setting, value)) {
                    throw new PolicyViolationException("This service does not allow " + setting + "=" + value);
                }
            });
        }

        @Override
        public void configure(Map<String, ?> settings) {}

        @Override
        public void close() {}
    }

    @AfterEach
    void allowEverything() {
        refused = NOTHING;
    }

    @ParameterizedTest
    @EnumSource
    void manageMakesItsPlanTopic(Service service) {
        refused = service.refuses;
        try (TopicFixture topicFixture = new TopicFixture(kafka, 3).manage()) {
            topicFixture.write(topicFixture.topic, topicFixture.managed(Map.of()), 50);
            assertThat(topicFixture.status().get("records").asInt()).isEqualTo(50);
            assertThat(topicFixture.json("status").get("warnings")).isEmpty();
        }
    }

    @Test
    void aSettingThatPlansNeedIsNotGivenUp() {
        refused = (setting, value) -> setting.equals("message.timestamp.type");
        try (TopicFixture topicFixture = new TopicFixture(kafka, 3)) {
            Cli.assertOneLine(topicFixture.run("manage", "--execute"), 1, "does not allow message.timestamp.type");
            assertThat(kafka.topics()).doesNotContain(topicFixture.plans);
        }
    }

    @Test
    void aPlanTopicMadeOnDemandIsRefusedThoughTheBrokersDefaultsWouldDo() {
        try (TopicFixture topicFixture = new TopicFixture(kafka, 3).manage();
                KafkaProducer<byte[], byte[]> anyClient = kafka.producer(Map.of())) {
            kafka.deleteTopic(topicFixture.plans);
            anyClient.partitionsFor(topicFixture.plans);
            Cli.assertOneLine(
                    topicFixture.run("manage", "--execute"), 1, "its plans are lost", "manage every topic again");
            assertThat(kafka.read(topicFixture.plans)).isEmpty();
        }
    }

    @Test
    void aRouterMakesItsTopicsWithTheSettingsThatAreAllowed() {
        refused = Service.WITH_FEW_SETTINGS.refuses;
        try (RouterFixture routerFixture = new RouterFixture(kafka, "a")) {
            routerFixture.pipeline.workers("a");
            routerFixture.router();
            routerFixture.traffic.send(100);
            routerFixture.assertDelivered();
            kafka.awaitRecords(1, routerFixture.pipeline.name() + "-bookmarks");
            assertThat(kafka.setting(routerFixture.pipeline.name() + "-ring", "max.message.bytes"))
                    .isEqualTo("4000000");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"classic", "streams"})
    void aRouterKeepsItsSmallSegmentsWhereOnlyAnotherSettingIsRefused(String protocol) {
        refused = (setting, value) -> setting.equals("min.insync.replicas");
        try (RouterFixture routerFixture = new RouterFixture(kafka, "a", "group.protocol=" + protocol)) {
            routerFixture.router();
            assertThat(kafka.setting(routerFixture.pipeline.name() + "-held-changelog", "segment.bytes"))
                    .isEqualTo("67108864");
        }
    }
}
