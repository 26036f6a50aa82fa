package dev.ringroad.managed.kafka;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.managed.plan.Gate;
import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Rule;
import dev.ringroad.testkit.Kafka;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerGroupMetadata;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** What the protocol takes Kafka to do. */
class KafkaWorldIT {
    private final Kafka kafka = Kafka.shared();
    private final String topic = kafka.createTopic(Kafka.unique("orders"), 2);
    private final PartitionId receiver = new PartitionId(topic, 1);
    private final Map<String, String> settings =
            Map.of("bootstrap.servers", kafka.broker().bootstrapServers());

    @AutoClose
    private final Cluster cluster = new Cluster(settings);

    private final Writers writers = new Writers(cluster, settings);

    @AutoClose
    private final PlanLog log = new PlanLog(writers, Kafka.unique("plans"));

    @AutoClose
    private final UserRecords records = new UserRecords(cluster);

    @AutoClose
    private final KafkaWorld world = new KafkaWorld(writers, log, records, Set.of(topic), 60_000);

    @Test
    void aGateOutlivesItsProducerAndHoldsUntilItIsOpened() {
        log.create();
        Gate gate = shut();
        write();
        assertThat(kafka.read(topic)).isEmpty();
        assertThat(world.ends(List.of(receiver), true)).containsEntry(receiver, gate.limit(receiver));
        assertThat(health(gate))
                .matches(health -> health.allInSync()
                        && health.ongoing()
                        && health.receiversWithoutGate().isEmpty());

        world.openGate(gate.id());
        assertThat(kafka.awaitRecords(1, topic)).hasSize(1);
        assertThat(health(gate))
                .matches(health ->
                        !health.ongoing() && health.receiversWithoutGate().equals(List.of(receiver)));
    }

    @Test
    void aPartitionIsUsedOnlyByAUsersRecord() {
        world.openGate(shut().id());
        Gate second = shut();
        assertThat(world.used(second.offsets())).isEmpty();
        write();
        assertThat(world.used(second.offsets())).isEmpty();
        world.openGate(second.id());

        Gate third = shut();
        assertThat(world.used(third.offsets())).isEqualTo(Map.of(receiver, 0L));
        world.openGate(third.id());
        assertThat(kafka.read(topic)).hasSize(1);
    }

    @Test
    void givingOffsetsNeverTakesAGroupBackAndStopsOnceTheGateIsOpened() {
        String group = Kafka.unique("group");
        Map<String, Map<PartitionId, Long>> offsets = Map.of(group, Map.of(receiver, 1L));
        world.giveOffsets("never", offsets, () -> false);
        assertThatThrownBy(() -> world.giveOffsets("fenced", offsets, () -> {
                    world.openGate("fenced");
                    return true;
                }))
                .isInstanceOf(World.Unavailable.class);
        assertThat(kafka.committed(group)).isEmpty();

        world.giveOffsets("gate", offsets, () -> true);
        await().atMost(Kafka.PATIENCE).until(() -> committed(group).equals(Map.of(receiver, 1L)));
        kafka.commit(group, Map.of(UserRecords.toKafka(receiver), new OffsetAndMetadata(5)));
        world.giveOffsets("gate", offsets, () -> true);
        assertThat(cluster.offsets().awaitStable(group, Set.of(UserRecords.toKafka(receiver))))
                .isNotEmpty();
        assertThat(committed(group)).containsEntry(receiver, 5L);
    }

    @Test
    @SuppressWarnings("removal")
    void anOffsetThatAMembersTransactionHasPendingIsLeftAlone() {
        String group = Kafka.unique("group");
        try (KafkaProducer<byte[], byte[]> member = kafka.producer(Map.of("transactional.id", group))) {
            member.initTransactions();
            member.beginTransaction();
            member.sendOffsetsToTransaction(
                    Map.of(UserRecords.toKafka(receiver), new OffsetAndMetadata(5)), new ConsumerGroupMetadata(group));
            world.giveOffsets(Kafka.unique("gate"), Map.of(group, Map.of(receiver, 1L)), () -> true);
            member.commitTransaction();
        }
        assertThat(cluster.offsets().awaitStable(group, Set.of(UserRecords.toKafka(receiver))))
                .isNotEmpty();
        assertThat(committed(group)).containsEntry(receiver, 5L);
    }

    @Test
    void theFirstWriteOfARevisionWins() {
        log.create();
        assertThat(Stream.of(plan(1, 2), plan(2, 3), plan(2, 4), plan(1, 5)).map(log::write))
                .containsExactly(true, true, false, false);
        assertThat(log.plan(topic).orElseThrow().mapping().active).isEqualTo(3);
    }

    private TopicPlan plan(int revision, int partitions) {
        return TopicPlan.first(
                new TreeMap<>(Map.of(topic, new TopicPlan.TopicRevision(revision, "id"))),
                new Mapping(Rule.RING, partitions),
                Map.of());
    }

    private Map<PartitionId, Long> committed(String group) {
        return world.groups(Set.of(group)).get(group).committed();
    }

    private Gate shut() {
        String id = Kafka.unique("gate");
        return new Gate(
                List.of(id), world.shutGate(id, 2, List.of(receiver), Set.of(), () -> true), Gate.Kind.VISIBLE, 0);
    }

    private World.Health health(Gate gate) {
        return world.health(KeyMovement.between(new Mapping(Rule.RING, 1), new Mapping(Rule.RING, 2)), gate);
    }

    private void write() {
        kafka.write(Map.of(), Stream.of(new ProducerRecord<>(topic, 1, new byte[1], new byte[1])));
    }
}
