package dev.ringroad.system;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.testkit.Child;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.quota.ClientQuotaAlteration;
import org.apache.kafka.common.quota.ClientQuotaEntity;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Resizes on a cluster that has much to do. */
@Slow
class BusyClusterIT {
    @AutoClose
    private final Kafka kafka = new Kafka(new InProcessBroker(Map.of("quota.window.num", "2")));

    @AutoClose
    private final Site site = new Site(kafka, 4).manage();

    @Test
    void moreTrafficThanTheCommandCanReadIsRefusedBeforeAnythingChanges() {
        ClientQuotaEntity everyClient =
                new ClientQuotaEntity(Collections.singletonMap(ClientQuotaEntity.CLIENT_ID, null));
        ClientQuotaAlteration.Op quota = new ClientQuotaAlteration.Op("consumer_byte_rate", 10_000.0);
        Kafka.join(kafka.admin()
                .alterClientQuotas(List.of(new ClientQuotaAlteration(everyClient, List.of(quota))))
                .all());
        site.traffic();

        Child.Result refused = site.resize(6);
        ResizeIT.assertFails(refused, "too much traffic", "records a second", "fetch quota");
        assertThat(refused.err()).doesNotContain("replicas", "Shutting");
        assertThat(site.partitions()).isEqualTo(4);
    }
}
