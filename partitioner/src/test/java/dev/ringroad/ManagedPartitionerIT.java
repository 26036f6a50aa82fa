package dev.ringroad;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import dev.ringroad.mapping.Rule;
import dev.ringroad.plan.PlanText;
import dev.ringroad.plan.Plans;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.testkit.Kafka;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.GroupListing;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.KafkaException;
import org.junit.jupiter.api.Test;

class ManagedPartitionerIT {
    private static final List<byte[]> KEYS =
            IntStream.range(0, 200).mapToObj(i -> ("key-" + i).getBytes(UTF_8)).toList();
    private static final Mapping FOUR = new Mapping(Rule.adopted(ModuloHash.CRC32, 3), 4);
    private static final Mapping SIX = new Mapping(FOUR.rule, 6);

    private final Kafka kafka = Kafka.shared();
    private final PlanTopic plans = PlanTopic.create(kafka, Kafka.unique("plans"));
    private final String topic = kafka.createTopic(Kafka.unique("orders"), 5);

    @Test
    void thePlanRulesAndNotTheCountInTheMetadata() {
        plans.plan(topic, 1, FOUR);
        try (KafkaProducer<byte[], byte[]> producer =
                kafka.producer(plans.producer("batch.size", 100, "ringroad.layout", "vnodes"))) {
            assertThat(sent(producer, topic, KEYS)).isEqualTo(placed(Placer.of(FOUR)::partition));
            assertThat(sent(producer, topic, Collections.nCopies(200, null))).containsOnly(0, 1, 2, 3);

            feeds().forEach(Thread::interrupt);
            kafka.grow(topic, 6);
            plans.write(
                    "switch",
                    PlanText.of("log")
                            .add("topic", topic, 2)
                            .add("now", FOUR)
                            .add("next", SIX)
                            .add("switch", 300));
            await().atMost(Kafka.PATIENCE)
                    .until(() -> sent(producer, topic, KEYS).equals(placed(Placer.of(SIX)::partition)));
        }
    }

    @Test
    void aTopicWithNoPlanIsPlacedAsKafkaDoesOrByItsOwnSettings() {
        String ring = kafka.createTopic(Kafka.unique("ring"), 5);
        try (KafkaProducer<byte[], byte[]> managed =
                        kafka.producer(plans.producer("ringroad.topic." + ring + ".layout", "slots"));
                KafkaProducer<byte[], byte[]> plain = kafka.producer(Map.of())) {
            assertThat(sent(managed, topic, KEYS)).isEqualTo(sent(plain, topic, KEYS));
            assertThat(sent(managed, ring, KEYS)).isEqualTo(placed(Placement.of(Map.of(), ring, 5)::partition));
        }
    }

    @Test
    void topicsWhoseNamesHashAlikeKeepTheirOwnPlansUnderAnyCopyOfTheName() {
        Map<String, Mapping> mappings = Map.of(topic + "Aa", FOUR, topic + "BB", SIX);
        mappings.forEach((name, mapping) -> plans.plan(kafka.createTopic(name, 6), 1, mapping));
        try (KafkaProducer<byte[], byte[]> producer = kafka.producer(plans.producer())) {
            sent(producer, topic, KEYS);
            for (int round = 0; round < 2; round++) {
                mappings.forEach((name, mapping) -> assertThat(sent(producer, name, KEYS))
                        .isEqualTo(sent(producer, String.valueOf(name.toCharArray()), KEYS))
                        .isEqualTo(placed(Placer.of(mapping)::partition)));
            }
        }
    }

    @Test
    void itFailsRatherThanGuessesAndThenCarriesOn() {
        PlanTopic later = new PlanTopic(kafka, Kafka.unique("later"));
        try (KafkaProducer<byte[], byte[]> producer = kafka.producer(later.producer())) {
            assertThatThrownBy(() -> sent(producer, topic, KEYS))
                    .hasMessageContainingAll(later.name(), "does not exist", "ringroad topics manage");
            kafka.createTopic(later.name(), 1);
            await().atMost(Kafka.PATIENCE)
                    .untilAsserted(() -> assertThatThrownBy(() -> sent(producer, topic, KEYS))
                            .hasMessageContaining("no header record"));
            assertThat(kafka.read(topic)).isEmpty();

            String newer = kafka.createTopic(Kafka.unique("newer"), 1);
            later.write("newer", PlanText.parse(("ringroad 2\nlog log\ntopic " + newer + " 1").getBytes(UTF_8)));
            later.plan(topic, 1, FOUR);
            later.write(Plans.HEADER, PlanText.of("log"));
            await().atMost(Kafka.PATIENCE)
                    .ignoreExceptions()
                    .until(() -> sent(producer, topic, KEYS).equals(placed(Placer.of(FOUR)::partition)));
            assertThatThrownBy(() -> sent(producer, newer, KEYS))
                    .hasMessageContainingAll(newer, "format version 2", "upgrade");
        }
    }

    @Test
    void itKeepsItsPlansWhenTheirTopicIsLostAndTakesUpNewOnes() {
        plans.plan(topic, 7, FOUR);
        try (KafkaProducer<byte[], byte[]> running = kafka.producer(plans.producer())) {
            sent(running, topic, KEYS);
            kafka.deleteTopic(plans.name());
            kafka.createTopic(plans.name(), 1);
            await().atMost(Kafka.PATIENCE).untilAsserted(() -> {
                try (KafkaProducer<byte[], byte[]> starting = kafka.producer(plans.producer())) {
                    assertThatThrownBy(() -> sent(starting, topic, KEYS)).hasMessageContaining("no header record");
                }
            });
            assertThat(sent(running, topic, KEYS)).isEqualTo(placed(Placer.of(FOUR)::partition));

            Mapping three = new Mapping(FOUR.rule, 3);
            plans.write(Plans.HEADER, PlanText.of("another"));
            plans.write("first", PlanText.of("another").add("topic", topic, 1).add("now", three));
            await().atMost(Kafka.PATIENCE)
                    .until(() -> sent(running, topic, KEYS).equals(placed(Placer.of(three)::partition)));
        }
    }

    @Test
    void producersShareOneThreadJoinNoGroupAndLeaveNothingBehind() {
        Set<Thread> before = feeds();
        Collection<GroupListing> groups = Kafka.join(kafka.admin().listGroups().all());
        List<KafkaProducer<byte[], byte[]>> producers = IntStream.range(0, 10)
                .mapToObj(i ->
                        kafka.producer(plans.producer("linger.ms", i, "client.id", "p" + i, "group.id", "shared-file")))
                .toList();
        producers.forEach(producer -> sent(producer, topic, KEYS));
        producers.subList(1, 10).forEach(KafkaProducer::close);
        assertThat(feeds()).hasSize(before.size() + 1);
        assertThat(Kafka.join(kafka.admin().listGroups().all())).hasSameSizeAs(groups);

        producers.get(0).close();
        assertThat(feeds()).isEqualTo(before);
        assertThatThrownBy(() -> kafka.producer(
                        plans.producer("value.serializer", String.class, "interceptor.classes", "no.such.Interceptor")))
                .isInstanceOf(KafkaException.class);
        assertThat(feeds()).isEqualTo(before);
    }

    private static Set<Thread> feeds() {
        return Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> thread.getName().contains("ringroad-plans"))
                .collect(toSet());
    }

    private static List<Integer> placed(ToIntFunction<byte[]> placement) {
        return KEYS.stream().map(placement::applyAsInt).toList();
    }

    private static List<Integer> sent(KafkaProducer<byte[], byte[]> producer, String to, List<byte[]> keys) {
        List<Future<RecordMetadata>> sends = keys.stream()
                .map(key -> producer.send(new ProducerRecord<>(to, key, new byte[8])))
                .toList();
        producer.flush();
        return sends.stream()
                .map(send -> assertDoesNotThrow(() -> send.get()).partition())
                .toList();
    }
}
