package dev.ringroad;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Rule;
import dev.ringroad.testkit.BrokerProxy;
import dev.ringroad.testkit.FreePorts;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.junit.jupiter.api.Test;

/** Producers that can reach their topic, and not the plans. */
class OutOfTouchIT {
    @Test
    void theSettingSaysWhetherSendsGoOnOrFailUntilThePlansAreBack() throws InterruptedException {
        try (BrokerProxy proxy = new BrokerProxy(FreePorts.next());
                Kafka kafka = new Kafka(InProcessBroker.behind(proxy))) {
            PlanTopic plans = PlanTopic.create(kafka, "plans");
            plans.plan(kafka.createTopic("managed", 2), 1, new Mapping(Rule.RING, 2));
            kafka.createTopic("plain", 2);
            try (KafkaProducer<byte[], byte[]> keeping = kafka.producer(plans.producer());
                    KafkaProducer<byte[], byte[]> failing =
                            kafka.producer(plans.producer("ringroad.out.of.touch", "fail", "max.block.ms", 2_000))) {
                assertThat(errorOfASend(keeping, "managed")).isEmpty();
                assertThat(errorOfASend(failing, "managed")).isEmpty();
                assertThat(errorOfASend(failing, "plain")).isEmpty();

                proxy.filterRequests(request -> !BrokerProxy.clientId(request).startsWith("ringroad-plans-"));
                await().atMost(Kafka.PATIENCE)
                        .until(() -> errorOfASend(failing, "managed").contains("ringroad.out.of.touch=fail"));
                assertThat(errorOfASend(failing, "plain")).isEmpty();
                assertThat(errorOfASend(keeping, "managed")).isEmpty();

                proxy.filterRequests(request -> true);
                await().atMost(Kafka.PATIENCE)
                        .until(() -> errorOfASend(failing, "managed").isEmpty());
            }
        }
    }

    private static String errorOfASend(KafkaProducer<byte[], byte[]> producer, String topic)
            throws InterruptedException {
        try {
            producer.send(Kafka.record(topic, "key", "v")).get();
            return "";
        } catch (ExecutionException e) {
            return e.getCause().getMessage();
        }
    }
}
