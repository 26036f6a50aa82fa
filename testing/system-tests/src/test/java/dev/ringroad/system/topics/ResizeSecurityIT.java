package dev.ringroad.system.topics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ringroad.cli.Cli;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.system.router.AclIT;
import dev.ringroad.testkit.AlternatingProducers;
import dev.ringroad.testkit.CheckedConsumers;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.NumberedMessage;
import dev.ringroad.testkit.SelfSignedCertificate;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.apache.kafka.clients.admin.RemoveMembersFromConsumerGroupOptions;
import org.apache.kafka.common.acl.AclBinding;
import org.apache.kafka.common.acl.AclBindingFilter;
import org.apache.kafka.common.resource.PatternType;
import org.apache.kafka.common.resource.ResourcePattern;
import org.apache.kafka.common.resource.ResourceType;
import org.apache.kafka.streams.KafkaStreams;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

@Slow
class ResizeSecurityIT {
    private static final Map<String, String> AUTHORIZER =
            Map.of("authorizer.class.name", "org.apache.kafka.metadata.authorizer.StandardAuthorizer");

    @Test
    void theProducerFollowsItsPlanOverItsOwnSaslAndTls(@TempDir Path folder) {
        try (Kafka kafka = new Kafka(InProcessBroker.secured(SelfSignedCertificate.create(folder), "secret"));
                TopicFixture fixture = new TopicFixture(kafka, 2).manage()) {
            CheckedConsumers consumers = fixture.consumerGroup(Map.of()).join(Duration.ZERO);
            AlternatingProducers traffic = fixture.traffic(consumers);
            ResizeIT.assertDone(fixture.resize(3));
            traffic.close();
            assertThat(consumers.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
            assertThat(kafka.read(fixture.topic)).anyMatch(record -> record.partition() == 2);
        }
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void theDocumentedAclsAreEnough() throws IOException {
        try (Kafka kafka = new Kafka(InProcessBroker.withUsers(AUTHORIZER, "producer", "operator", "stranger"));
                TopicFixture fixture = new TopicFixture(kafka, 2)) {
            CheckedConsumers consumers = fixture.consumerGroup(Map.of()).join(Duration.ZERO);
            grant(fixture, consumers.group(), "an-application");
            String operator = "--command-property=" + InProcessBroker.login("operator");
            Cli.ok(fixture.command("manage", "--execute", operator));
            AlternatingProducers traffic = fixture.traffic(List.of(fixture.managed(login("producer"))), consumers);

            ChildProcess.Result grown = fixture.resize(3, operator);
            ResizeIT.assertDone(grown);
            assertThat(grown.out())
                    .contains(consumers.group(), "only for groups that it may describe", "1 producer confirmed");
            ResizeIT.assertDone(fixture.resize(2, "--visible-gate", operator));
            Cli.ok(fixture.command("status", operator));
            traffic.close();
            assertThat(consumers.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);

            // It can see this group, and may not give it an offset at the gate.
            CheckedConsumers guarded = fixture.consumerGroup(Map.of()).join(Duration.ZERO);
            List<AclBinding> describe = new ArrayList<>();
            AclIT.allow(
                    "operator",
                    "Describe",
                    new ResourcePattern(ResourceType.GROUP, guarded.group(), PatternType.LITERAL),
                    describe);
            create(kafka, describe);
            ResizeIT.assertFails(
                    fixture.resize(4, "--visible-gate", operator), guarded.group(), "Give it Read on the group");
            assertThat(fixture.status().get("change").isNull()).isTrue();
            assertThat(fixture.partitions()).isEqualTo(3);
            ChildProcess.Result leftOut = fixture.resize(4, "--visible-gate", "--group", consumers.group(), operator);
            ResizeIT.assertDone(leftOut);
            assertThat(leftOut.out())
                    .contains(
                            "no Read on group " + guarded.group(), "Any other gets no offsets", "it will skip records");

            assertThatThrownBy(() -> fixture.write(fixture.topic, fixture.managed(login("stranger")), 1))
                    .hasMessageContaining("needs Describe and Read");
        }
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void theAclsOfReleaseTwoResizeWithAWarningAndRefuseAStrictChange() throws IOException {
        try (Kafka kafka = new Kafka(InProcessBroker.withUsers(AUTHORIZER, "producer", "operator"));
                TopicFixture fixture = new TopicFixture(kafka, 2)) {
            CheckedConsumers consumers = fixture.consumerGroup(Map.of()).join(Duration.ZERO);
            grant(fixture, consumers.group(), "an-application", row -> !row.contains("answers"));
            String operator = "--command-property=" + InProcessBroker.login("operator");
            Cli.ok(fixture.command("manage", "--execute", operator));
            AlternatingProducers traffic = fixture.traffic(List.of(fixture.managed(login("producer"))), consumers);

            ResizeIT.assertFails(fixture.resize(3, "--strict", operator), "No roll call can be held");
            assertThat(fixture.partitions()).isEqualTo(2);
            ChildProcess.Result withoutRollCall = fixture.resize(3, operator);
            ResizeIT.assertDone(withoutRollCall);
            assertThat(withoutRollCall.err()).contains("WARNING", "NO_ROLL_CALL");

            // An administrator can hold a roll call, and the producer still may not answer it.
            ProducerProcess logging = new ProducerProcess(fixture, List.of(), login("producer"));
            logging.send(
                    fixture.topic,
                    new byte[] {'k'},
                    new NumberedMessage("k", consumers.checker().send("k"), 0).bytes(new byte[0]));
            logging.flush();
            ChildProcess.Result unanswered = fixture.resize(4);
            logging.process.awaitOutput("it needs Write on that topic");
            ResizeIT.assertDone(unanswered);
            assertThat(unanswered.out()).contains("no Write on the topic of answers", "did not confirm");
            traffic.close();
            assertThat(consumers.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
        }
    }

    @Test
    void whatAnOperatorMayNotDoIsNamedBeforeAnythingChanges() {
        try (Kafka kafka = new Kafka(InProcessBroker.withUsers(AUTHORIZER, "operator"));
                TopicFixture fixture = new TopicFixture(kafka, 2).manage()) {
            List<AclBinding> bindings = new ArrayList<>();
            for (String topic : List.of(fixture.topic, fixture.plans)) {
                AclIT.allow(
                        "operator",
                        "Read, DescribeConfigs",
                        new ResourcePattern(ResourceType.TOPIC, topic, PatternType.LITERAL),
                        bindings);
            }
            create(kafka, bindings);
            ResizeIT.assertFails(
                    fixture.resize(3, "--command-property=" + InProcessBroker.login("operator")),
                    "Write on transactional ids",
                    "Give it Write on the topic",
                    "Give it Alter on the topic");
            assertThat(fixture.partitions()).isEqualTo(2);
        }
    }

    @Test
    void aStreamsApplicationIsRefusedUntilThisClientHasTheDocumentedAcls(@TempDir Path state) throws IOException {
        try (Kafka kafka = new Kafka(InProcessBroker.withUsers(AUTHORIZER, "operator"));
                TopicFixture fixture = new TopicFixture(kafka, 2).manage()) {
            String application = Kafka.unique("counter");
            String operator = "--command-property=" + InProcessBroker.login("operator");
            grant(fixture, application, "another-application");
            fixture.write(fixture.topic, fixture.managed(Map.of()), 100);
            try (KafkaStreams running = ResizeRefusalsIT.counting(fixture, application, state)) {
                ResizeIT.assertFails(
                        fixture.resize(3, operator), "Describe on topics with the prefix " + application + "-");
                RouterFixture.patiently()
                        .until(() -> !kafka.committed(application).isEmpty());
            }
            Kafka.join(kafka.admin()
                    .removeMembersFromConsumerGroup(application, new RemoveMembersFromConsumerGroupOptions())
                    .all());
            ResizeIT.assertFails(
                    fixture.resize(3, operator), "Describe on topics with the prefix " + application + "-");

            grant(fixture, application, application);
            ResizeIT.assertFails(fixture.resize(3, operator), "with internal topics, such as " + application);
            assertThat(fixture.partitions()).isEqualTo(2);

            Object[] moving = {"--move-state", "--stop-command", "true", "--start-command", "true", operator};
            ResizeIT.assertFails(fixture.resize(3, moving), "on topics with the prefix " + application + "-");
            String operations = Files.readString(ChildProcess.projectRoot().resolve("docs/guides/streams.md"))
                    .split("\\| Topics `<application.id>-\\*` \\|")[1]
                    .split("\\|")[0];
            List<AclBinding> bindings = new ArrayList<>();
            AclIT.allow(
                    "operator",
                    operations,
                    new ResourcePattern(ResourceType.TOPIC, application + "-", PatternType.PREFIXED),
                    bindings);
            create(kafka, bindings);
            ChildProcess command = fixture.startResize(3, moving);
            RouterFixture.patiently()
                    .until(() -> command.err().contains("to join its group")
                            || !command.process().isAlive());
            ResizeRefusalsIT.counting(fixture, application, state);
            ResizeIT.assertDone(command.finish());
        }
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void theDocumentedAclsAreEnoughToMoveStateAndEachIsAskedForFirst() throws IOException {
        try (Kafka kafka = new Kafka(InProcessBroker.withUsers(AUTHORIZER, "producer", "operator", "stranger"));
                TopicFixture fixture =
                        new TopicFixture(kafka, kafka.createTopic("table", 2, Map.of("cleanup.policy", "compact")))) {
            grant(fixture, "a-group", "an-application");
            String operator = "--command-property=" + InProcessBroker.login("operator");
            Cli.ok(fixture.command("manage", "--execute", operator));
            fixture.write(fixture.topic, fixture.managed(login("producer")), 100);
            ResizeIT.assertFails(
                    fixture.resize(3, "--move-state", operator), "AlterConfigs", "Write and Delete", "on all groups");

            Map<String, ResourcePattern> resources = Map.of(
                    "The compacted topics", new ResourcePattern(ResourceType.TOPIC, fixture.topic, PatternType.LITERAL),
                    "The cluster", new ResourcePattern(ResourceType.CLUSTER, "kafka-cluster", PatternType.LITERAL),
                    "All groups", new ResourcePattern(ResourceType.GROUP, "*", PatternType.LITERAL));
            List<AclBinding> bindings = new ArrayList<>();
            Files.readString(ChildProcess.projectRoot().resolve("docs/guides/compacted.md"))
                    .split("## ACLs")[1]
                    .lines()
                    .filter(line -> line.startsWith("| "))
                    .skip(1)
                    .map(row -> row.split("\\|", -1))
                    .forEach(cells -> AclIT.allow("operator", cells[2], resources.get(cells[1].strip()), bindings));
            create(kafka, bindings);

            ResizeIT.assertDone(fixture.resize(3, "--move-state", operator));
            assertThat(kafka.read(fixture.topic)).hasSize(100).anyMatch(record -> record.partition() == 2);
        }
    }

    private static Map<String, String> login(String user) {
        return Map.of("sasl.jaas.config", InProcessBroker.login(user).split("=", 2)[1]);
    }

    private static void grant(TopicFixture fixture, String group, String application) throws IOException {
        grant(fixture, group, application, row -> true);
    }

    /** Grants some rows of the table in the docs. */
    private static void grant(TopicFixture fixture, String group, String application, Predicate<String> rows)
            throws IOException {
        ResourcePattern topic = new ResourcePattern(ResourceType.TOPIC, fixture.topic, PatternType.LITERAL);
        Map<String, ResourcePattern> resources = Map.of(
                "The plan topic",
                new ResourcePattern(ResourceType.TOPIC, fixture.plans, PatternType.LITERAL),
                "The topic of answers",
                new ResourcePattern(ResourceType.TOPIC, fixture.plans + "-answers", PatternType.LITERAL),
                "Managed topics",
                topic,
                "Topics `<application.id>-*` of Streams applications that read them",
                new ResourcePattern(ResourceType.TOPIC, application + "-", PatternType.PREFIXED),
                "The groups that read them",
                new ResourcePattern(ResourceType.GROUP, group, PatternType.LITERAL),
                "Transactional ids `ringroad-*`",
                new ResourcePattern(ResourceType.TRANSACTIONAL_ID, "ringroad-", PatternType.PREFIXED));
        String manual = Files.readString(ChildProcess.projectRoot().resolve("docs/reference/managed.md"));
        List<AclBinding> bindings = new ArrayList<>();
        manual.substring(manual.indexOf("## ACLs"))
                .lines()
                .filter(line -> line.startsWith("| "))
                .skip(1)
                .filter(rows)
                .map(row -> row.split("\\|", -1))
                .forEach(cells -> {
                    AclIT.allow("producer", cells[2], resources.get(cells[1].strip()), bindings);
                    AclIT.allow("operator", cells[3], resources.get(cells[1].strip()), bindings);
                });
        AclIT.allow("stranger", "Write", topic, bindings);
        create(fixture.kafka, bindings);
    }

    private static void create(Kafka kafka, List<AclBinding> bindings) {
        Kafka.join(kafka.admin().createAcls(bindings).all());
        RouterFixture.patiently()
                .until(() -> Kafka.join(
                                kafka.admin().describeAcls(AclBindingFilter.ANY).values())
                        .containsAll(bindings));
    }
}
