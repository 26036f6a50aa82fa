package dev.ringroad.system.ports;

import static dev.ringroad.system.ports.PortChecks.KEYS;
import static dev.ringroad.system.ports.PortChecks.assertFails;
import static dev.ringroad.system.ports.PortChecks.awaitPlaces;
import static dev.ringroad.system.ports.PortChecks.expected;
import static dev.ringroad.system.ports.PortChecks.places;
import static dev.ringroad.system.ports.PortChecks.plan;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import dev.ringroad.mapping.Rule;
import dev.ringroad.mapping.SlotOverride;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.system.router.AclIT;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.NonJavaClient;
import dev.ringroad.testkit.NonJavaProducer;
import dev.ringroad.testkit.ThreeBrokers;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.acl.AclBinding;
import org.apache.kafka.common.acl.AclBindingFilter;
import org.apache.kafka.common.resource.PatternType;
import org.apache.kafka.common.resource.ResourcePattern;
import org.apache.kafka.common.resource.ResourceType;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The rules of ManagedPartitioner, for each client in another language. Closing one checks that nothing is left running. */
@EnabledIfSystemProperty(named = "clients", matches = "true", disabledReason = "clients/test runs it")
class PortRulesIT {
    private static final Mapping GROWN =
            new Mapping(Rule.adopted(ModuloHash.CRC32, 4), 9, 8, List.of(new SlotOverride(1, 0, 40_000, 7)));

    private final Kafka kafka = Kafka.shared();

    @AutoClose
    private final TopicFixture fixture = new TopicFixture(kafka, 7);

    @ParameterizedTest
    @EnumSource
    void aPlanWinsOverSettingsAndOtherTopicsStayAsTheClientPlacesThem(NonJavaClient port) {
        String bySettings = kafka.createTopic(Kafka.unique("settings"), 7);
        String unmanaged = kafka.createTopic(Kafka.unique("unmanaged"), 7);
        Map<String, String> settings = Map.of(
                "ringroad.topic." + bySettings + ".adopt.partitions",
                "5",
                "ringroad.topic." + fixture.topic + ".layout",
                "redis");
        fixture.manage();
        plan(fixture, 1, new Mapping(Rule.RING, 7, 3, List.of()));
        NonJavaProducer producer = fixture.port(port, Map.of(), settings);
        NonJavaProducer alone = fixture.own(
                new NonJavaProducer(port, Map.of("brokers", kafka.broker().bootstrapServers()), null));

        assertThat(places(kafka, producer, fixture.topic, KEYS))
                .isEqualTo(expected(new Mapping(Rule.RING, 7, 3, List.of()), KEYS));
        assertThat(places(kafka, producer, bySettings, KEYS))
                .isEqualTo(expected(new Mapping(Rule.adopted(ModuloHash.MURMUR2, 5), 7), KEYS));
        // librdkafka spreads empty keys at random.
        List<byte[]> filled = KEYS.subList(1, KEYS.size());
        assertThat(places(kafka, producer, unmanaged, filled)).isEqualTo(places(kafka, alone, unmanaged, filled));

        Set<Integer> keyless = new TreeSet<>();
        RouterFixture.patiently().until(() -> {
            keyless.addAll(places(kafka, producer, fixture.topic, Collections.nCopies(20, null)));
            return keyless.size() >= 3;
        });
        assertThat(keyless).containsExactly(0, 1, 2);
    }

    @ParameterizedTest
    @EnumSource
    void settingsAloneNeedNoPlanTopic(NonJavaClient port) {
        NonJavaProducer producer = fixture.port(
                port, Map.of(), Map.of("ringroad.follow.plans", "false", "ringroad.adopt.partitions", "7"));
        assertThat(places(kafka, producer, fixture.topic, KEYS))
                .isEqualTo(expected(new Mapping(Rule.adopted(ModuloHash.MURMUR2, 7), 7), KEYS));
        assertFails(
                producer,
                kafka.createTopic(Kafka.unique("small"), 2),
                "ringroad.adopt.partitions=7 is above the 2 partitions");
    }

    @ParameterizedTest
    @EnumSource
    void itNeverGuesses(NonJavaClient port) {
        assertFails(
                fixture.port(port, Map.of(), Map.of()),
                fixture.topic,
                fixture.plans,
                "does not exist",
                "ringroad topics manage");
        assertThat(kafka.topics()).doesNotContain(fixture.plans);

        kafka.createTopic(fixture.plans, 1);
        assertFails(fixture.port(port, Map.of(), Map.of()), fixture.topic, "has no header record");

        kafka.write(
                Map.of(),
                Stream.of(
                        Kafka.record(fixture.plans, "header", "ringroad 1\n"),
                        Kafka.record(fixture.plans, "k", "ringroad 2\ntopic " + fixture.topic + " 1 id\n")));
        NonJavaProducer producer = fixture.port(port, Map.of(), Map.of());
        assertFails(producer, fixture.topic, "format version 2", "upgrade Ringroad");
        assertThat(places(kafka, producer, kafka.createTopic(Kafka.unique("other"), 1), KEYS))
                .containsOnly(0);
        assertThat(kafka.read(fixture.topic)).isEmpty();
    }

    @ParameterizedTest
    @EnumSource
    void norDoesItTakeAMirrorsCopyOfThePlanTopicForNoPlan(NonJavaClient port) {
        TopicFixture copy = fixture.own(fixture.manage().mirrored("primary."));
        assertFails(copy.port(port, Map.of(), Map.of()), copy.topic, "mirror's copy", "restore --prefix primary.");
        assertThat(kafka.read(copy.topic)).isEmpty();
    }

    @Test
    void theyKeepTheirPlansWhileThePlanTopicIsGoneAndFollowTheNextOne() {
        fixture.manage();
        Mapping first = new Mapping(Rule.RING, 7);
        plan(fixture, 5, first);
        List<NonJavaProducer> producers = all(fixture, Map.of());
        producers.forEach(producer ->
                assertThat(places(kafka, producer, fixture.topic, KEYS)).isEqualTo(expected(first, KEYS)));

        kafka.deleteTopic(fixture.plans);
        RouterFixture.patiently()
                .until(() ->
                        producers.stream().allMatch(producer -> producer.log().contains("would miss a resize")));
        producers.forEach(producer ->
                assertThat(places(kafka, producer, fixture.topic, KEYS)).isEqualTo(expected(first, KEYS)));

        kafka.grow(fixture.topic, 9);
        kafka.createTopic(fixture.plans, 1);
        kafka.write(Map.of(), Stream.of(Kafka.record(fixture.plans, "header", "ringroad 1\n")));
        plan(fixture, 6, GROWN);
        producers.forEach(producer -> awaitPlaces(fixture, producer, GROWN, KEYS));
    }

    @Test
    void theyNeedOnlyTheDocumentedAclsAndSayWhichAreMissing() {
        Map<String, String> authorizer =
                Map.of("authorizer.class.name", "org.apache.kafka.metadata.authorizer.StandardAuthorizer");
        try (Kafka guarded = new Kafka(InProcessBroker.withUsers(authorizer, "producer", "stranger", "onlooker"));
                TopicFixture there = new TopicFixture(guarded, 9).manage()) {
            plan(there, 1, GROWN);
            List<AclBinding> acls = new ArrayList<>();
            AclIT.allow("producer", "Read", topic(there.plans), acls);
            AclIT.allow("producer", "Write", topic(there.topic), acls);
            AclIT.allow("onlooker", "Describe", topic(there.plans), acls);
            AclIT.allow("onlooker", "Write", topic(there.topic), acls);
            AclIT.allow("stranger", "Write", topic(there.topic), acls);
            Kafka.join(guarded.admin().createAcls(acls).all());
            RouterFixture.patiently()
                    .until(() -> Kafka.join(guarded.admin()
                                            .describeAcls(AclBindingFilter.ANY)
                                            .values())
                                    .size()
                            == acls.size());

            all(there, login("producer"))
                    .forEach(producer -> assertThat(places(guarded, producer, there.topic, KEYS))
                            .isEqualTo(expected(GROWN, KEYS)));
            for (String user : List.of("stranger", "onlooker")) {
                all(there, login(user))
                        .forEach(producer -> assertFails(producer, there.topic, "needs Describe and Read"));
            }
        }
    }

    @Test
    void aDeadBrokerMovesNoKeyAndKeepsNoPlanFromThem() {
        try (Kafka three = new Kafka(new ThreeBrokers(Map.of()));
                TopicFixture copied = new TopicFixture(three, 9).manage()) {
            String frail = Kafka.unique("frail");
            Map<Integer, List<Integer>> replicas =
                    IntStream.range(0, 9).boxed().collect(toMap(p -> p, p -> List.of(p % 3)));
            Kafka.join(three.admin()
                    .createTopics(List.of(new NewTopic(frail, replicas)))
                    .all());
            TopicFixture uncopied = copied.own(new TopicFixture(three, frail, copied.plans));
            // KafkaJS itself sends nothing while any of its topics has a partition with no leader.
            Function<NonJavaClient, TopicFixture> fixtureOf = port -> port == NonJavaClient.KAFKAJS ? copied : uncopied;
            Mapping first = new Mapping(Rule.RING, 9);
            Stream.of(copied, uncopied).forEach(each -> plan(each, 1, first));
            Map<NonJavaClient, NonJavaProducer> running = new EnumMap<>(NonJavaClient.class);
            for (NonJavaClient port : NonJavaClient.values()) {
                running.put(port, copied.port(port, Map.of(), Map.of()));
                awaitPlaces(fixtureOf.apply(port), running.get(port), first, KEYS);
            }

            int victim = Kafka.join(
                            three.admin().describeTopics(List.of(copied.plans)).allTopicNames())
                    .get(copied.plans)
                    .partitions()
                    .get(0)
                    .leader()
                    .id();
            ((ThreeBrokers) three.broker()).broker(victim).kill();
            Stream.of(copied, uncopied).forEach(each -> plan(each, 2, GROWN));
            List<byte[]> reachable = KEYS.stream()
                    .filter(key -> Stream.of(first, GROWN)
                            .allMatch(mapping -> Placer.of(mapping).partition(key) % 3 != victim))
                    .toList();
            assertThat(expected(GROWN, reachable)).isNotEqualTo(expected(first, reachable));
            running.forEach((port, producer) -> {
                awaitPlaces(fixtureOf.apply(port), producer, GROWN, reachable);
                awaitPlaces(fixtureOf.apply(port), copied.port(port, Map.of(), Map.of()), GROWN, reachable);
            });
        }
    }

    @Test
    void theyCloseWhileTheBrokersAreDown() {
        try (Kafka own = new Kafka(new InProcessBroker());
                TopicFixture there = new TopicFixture(own, 2).manage()) {
            List<NonJavaProducer> producers = all(there, Map.of());
            producers.forEach(producer -> places(own, producer, there.topic, KEYS));
            own.broker().close();
            RouterFixture.patiently()
                    .until(() -> producers.stream()
                            .allMatch(producer -> producer.log().contains("would miss a resize")));
            assertThatCode(there::close).doesNotThrowAnyException();
        }
    }

    private static List<NonJavaProducer> all(TopicFixture fixture, Map<String, String> security) {
        return Stream.of(NonJavaClient.values())
                .map(port -> fixture.port(port, security, Map.of()))
                .toList();
    }

    private static Map<String, String> login(String user) {
        return Map.of("user", user, "password", user);
    }

    private static ResourcePattern topic(String name) {
        return new ResourcePattern(ResourceType.TOPIC, name, PatternType.LITERAL);
    }
}
