package dev.ringroad.system.topics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ringroad.cli.Cli;
import dev.ringroad.system.fixture.Rig;
import dev.ringroad.system.fixture.Site;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.system.router.AclIT;
import dev.ringroad.testkit.Audience;
import dev.ringroad.testkit.Certificate;
import dev.ringroad.testkit.Child;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.Turns;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.RemoveMembersFromConsumerGroupOptions;
import org.apache.kafka.common.acl.AclBinding;
import org.apache.kafka.common.acl.AclBindingFilter;
import org.apache.kafka.common.resource.PatternType;
import org.apache.kafka.common.resource.ResourcePattern;
import org.apache.kafka.common.resource.ResourceType;
import org.apache.kafka.streams.KafkaStreams;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Slow
class ResizeSecurityIT {
    private static final Map<String, String> AUTHORIZER =
            Map.of("authorizer.class.name", "org.apache.kafka.metadata.authorizer.StandardAuthorizer");

    @Test
    void theProducerFollowsItsPlanOverItsOwnSaslAndTls(@TempDir Path folder) {
        try (Kafka kafka = new Kafka(InProcessBroker.secured(Certificate.create(folder), "secret"));
                Site site = new Site(kafka, 2).manage()) {
            Audience audience = site.audience(Map.of()).join(Duration.ZERO);
            Turns traffic = site.traffic(audience);
            ResizeIT.assertDone(site.resize(3));
            traffic.close();
            assertThat(audience.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
            assertThat(kafka.read(site.topic)).anyMatch(record -> record.partition() == 2);
        }
    }

    @Test
    void theDocumentedAclsAreEnough() throws IOException {
        try (Kafka kafka = new Kafka(InProcessBroker.withUsers(AUTHORIZER, "producer", "operator", "stranger"));
                Site site = new Site(kafka, 2)) {
            Audience audience = site.audience(Map.of()).join(Duration.ZERO);
            grant(site, audience.group(), "an-application");
            String operator = "--command-property=" + InProcessBroker.login("operator");
            Cli.ok(site.command("manage", "--execute", operator));
            Turns traffic = site.traffic(List.of(site.managed(login("producer"))), audience);

            Child.Result grown = site.resize(3, operator);
            ResizeIT.assertDone(grown);
            assertThat(grown.out()).contains(audience.group(), "only for groups that it may describe");
            ResizeIT.assertDone(site.resize(2, "--visible-gate", operator));
            Cli.ok(site.command("status", operator));
            traffic.close();
            assertThat(audience.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);

            // It can see this group, and may not give it an offset at the gate.
            Audience guarded = site.audience(Map.of()).join(Duration.ZERO);
            List<AclBinding> describe = new ArrayList<>();
            AclIT.allow(
                    "operator",
                    "Describe",
                    new ResourcePattern(ResourceType.GROUP, guarded.group(), PatternType.LITERAL),
                    describe);
            create(kafka, describe);
            ResizeIT.assertFails(
                    site.resize(4, "--visible-gate", operator), guarded.group(), "Give it Read on the group");
            assertThat(site.status().get("change").isNull()).isTrue();
            assertThat(site.partitions()).isEqualTo(3);
            Child.Result leftOut = site.resize(4, "--visible-gate", "--group", audience.group(), operator);
            ResizeIT.assertDone(leftOut);
            assertThat(leftOut.out())
                    .contains(
                            "no Read on group " + guarded.group(), "Any other gets no offsets", "it will skip records");

            assertThatThrownBy(() -> site.write(site.topic, site.managed(login("stranger")), 1))
                    .hasMessageContaining("needs Describe and Read");
        }
    }

    @Test
    void whatAnOperatorMayNotDoIsNamedBeforeAnythingChanges() {
        try (Kafka kafka = new Kafka(InProcessBroker.withUsers(AUTHORIZER, "operator"));
                Site site = new Site(kafka, 2).manage()) {
            List<AclBinding> bindings = new ArrayList<>();
            for (String topic : List.of(site.topic, site.plans)) {
                AclIT.allow(
                        "operator",
                        "Read, DescribeConfigs",
                        new ResourcePattern(ResourceType.TOPIC, topic, PatternType.LITERAL),
                        bindings);
            }
            create(kafka, bindings);
            ResizeIT.assertFails(
                    site.resize(3, "--command-property=" + InProcessBroker.login("operator")),
                    "Write on transactional ids",
                    "Give it Write on the topic",
                    "Give it Alter on the topic");
            assertThat(site.partitions()).isEqualTo(2);
        }
    }

    @Test
    void aStreamsApplicationWhoseInternalTopicsAreOutOfSightIsRefused(@TempDir Path state) throws IOException {
        try (Kafka kafka = new Kafka(InProcessBroker.withUsers(AUTHORIZER, "operator"));
                Site site = new Site(kafka, 2).manage()) {
            String application = Kafka.unique("counter");
            String operator = "--command-property=" + InProcessBroker.login("operator");
            grant(site, application, "another-application");
            site.write(site.topic, site.managed(Map.of()), 100);
            try (KafkaStreams running = ResizeRefusalsIT.counting(site, application, state)) {
                ResizeIT.assertFails(
                        site.resize(3, operator), "Describe on topics with the prefix " + application + "-");
                Rig.patiently().until(() -> !kafka.committed(application).isEmpty());
            }
            Kafka.join(kafka.admin()
                    .removeMembersFromConsumerGroup(application, new RemoveMembersFromConsumerGroupOptions())
                    .all());
            ResizeIT.assertFails(site.resize(3, operator), "Describe on topics with the prefix " + application + "-");

            grant(site, application, application);
            ResizeIT.assertFails(site.resize(3, operator), "with internal topics, such as " + application);
            assertThat(site.partitions()).isEqualTo(2);
        }
    }

    private static Map<String, String> login(String user) {
        return Map.of("sasl.jaas.config", InProcessBroker.login(user).split("=", 2)[1]);
    }

    private static void grant(Site site, String group, String application) throws IOException {
        ResourcePattern topic = new ResourcePattern(ResourceType.TOPIC, site.topic, PatternType.LITERAL);
        Map<String, ResourcePattern> resources = Map.of(
                "The plan topic",
                new ResourcePattern(ResourceType.TOPIC, site.plans, PatternType.LITERAL),
                "Managed topics",
                topic,
                "Topics `<application.id>-*` of Streams applications that read them",
                new ResourcePattern(ResourceType.TOPIC, application + "-", PatternType.PREFIXED),
                "The groups that read them",
                new ResourcePattern(ResourceType.GROUP, group, PatternType.LITERAL),
                "Transactional ids `ringroad-*`",
                new ResourcePattern(ResourceType.TRANSACTIONAL_ID, "ringroad-", PatternType.PREFIXED));
        String manual = Files.readString(Child.projectRoot().resolve("docs/managed.md"));
        List<AclBinding> bindings = new ArrayList<>();
        manual.substring(manual.indexOf("## ACLs"))
                .lines()
                .filter(line -> line.startsWith("| "))
                .skip(1)
                .map(row -> row.split("\\|", -1))
                .forEach(cells -> {
                    AclIT.allow("producer", cells[2], resources.get(cells[1].strip()), bindings);
                    AclIT.allow("operator", cells[3], resources.get(cells[1].strip()), bindings);
                });
        AclIT.allow("stranger", "Write", topic, bindings);
        create(site.kafka, bindings);
    }

    private static void create(Kafka kafka, List<AclBinding> bindings) {
        Kafka.join(kafka.admin().createAcls(bindings).all());
        Rig.patiently()
                .until(() -> Kafka.join(
                                kafka.admin().describeAcls(AclBindingFilter.ANY).values())
                        .containsAll(bindings));
    }
}
