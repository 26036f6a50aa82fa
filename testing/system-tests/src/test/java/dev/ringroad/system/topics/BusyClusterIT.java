package dev.ringroad.system.topics;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.system.fixture.RouterProcesses;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.system.fixture.TakesBothCores;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.ThreeBrokers;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.ListConsumerGroupOffsetsSpec;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.quota.ClientQuotaAlteration;
import org.apache.kafka.common.quota.ClientQuotaEntity;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Resizes on a cluster that has much to do. {@code -Pfaults} gives it three brokers, and so three group coordinators. */
@Slow
@ExtendWith(TakesBothCores.class)
class BusyClusterIT {
    private static final Map<String, String> SETTINGS =
            Map.of("quota.window.num", "2", "offsets.topic.num.partitions", "6");

    @AutoClose
    private final Kafka kafka =
            new Kafka(RouterProcesses.LONG ? new ThreeBrokers(SETTINGS) : new InProcessBroker(SETTINGS));

    @AutoClose
    private final TopicFixture fixture = new TopicFixture(kafka, 4).manage();

    @Test
    void moreTrafficThanTheCommandCanReadIsRefusedBeforeAnythingChanges() {
        ClientQuotaEntity everyClient =
                new ClientQuotaEntity(Collections.singletonMap(ClientQuotaEntity.CLIENT_ID, null));
        ClientQuotaAlteration.Op quota = new ClientQuotaAlteration.Op("consumer_byte_rate", 10_000.0);
        Kafka.join(kafka.admin()
                .alterClientQuotas(List.of(new ClientQuotaAlteration(everyClient, List.of(quota))))
                .all());
        fixture.traffic();

        ChildProcess.Result refused = fixture.resize(6);
        ResizeIT.assertFails(refused, "too much traffic", "records a second", "fetch quota");
        assertThat(refused.err()).doesNotContain("replicas", "Shutting");
        assertThat(fixture.partitions()).isEqualTo(4);
    }

    @Test
    void fiveThousandGroupsOnTheTopicAllGetTheirOffsets() {
        List<String> groups =
                IntStream.range(0, 5_000).mapToObj(i -> "group-" + i).toList();
        Map<TopicPartition, OffsetAndMetadata> atTheStart =
                Map.of(new TopicPartition(fixture.topic, 0), new OffsetAndMetadata(0));
        for (int from = 0; from < groups.size(); from += 500) {
            groups.subList(from, from + 500).stream()
                    .map(group -> kafka.admin()
                            .alterConsumerGroupOffsets(group, atTheStart)
                            .all())
                    .toList()
                    .forEach(Kafka::join);
        }

        ChildProcess.Result resized = fixture.resize(6);
        ResizeIT.assertDone(resized);
        assertThat(resized.out()).contains("and 4,980 more").hasSizeLessThan(10_000);
        assertThat(resized.err()).hasSizeLessThan(20_000);
        TopicPartition added = new TopicPartition(fixture.topic, 5);
        assertThat(Kafka.join(kafka.admin()
                                .listConsumerGroupOffsets(groups.stream()
                                        .collect(toMap(group -> group, group -> new ListConsumerGroupOffsetsSpec())))
                                .all())
                        .values())
                .extracting(offsets -> offsets.get(added))
                .hasSize(groups.size())
                .containsOnly(new OffsetAndMetadata(1));
    }
}
