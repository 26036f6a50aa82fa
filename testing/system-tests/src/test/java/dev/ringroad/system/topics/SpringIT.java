package dev.ringroad.system.topics;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.DocumentedSettings;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import java.time.Duration;
import java.util.HashMap;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.Test;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.kafka.annotation.KafkaListener;
import org.springframework.kafka.core.KafkaTemplate;

/** A Spring Boot application with the documented properties, and Spring's defaults for all else. */
@Slow
class SpringIT {
    private static final int KEYS = 50;

    /** Each partition has a consumer of its own, and one of them is slow. */
    @EnableAutoConfiguration
    static class Shop {
        final DeliveryChecker checker = new DeliveryChecker();

        @KafkaListener(topics = "orders", groupId = "shop", concurrency = "3")
        void take(ConsumerRecord<String, String> order) {
            LockSupport.parkNanos(order.partition() == 0 ? Duration.ofMillis(4).toNanos() : 0);
            checker.processes("shop", order.key(), Integer.parseInt(order.value()));
        }
    }

    @Test
    @SuppressWarnings("unchecked")
    void producersAndListenersPassAResize() {
        try (Kafka kafka = new Kafka(new InProcessBroker());
                TopicFixture fixture = new TopicFixture(kafka, kafka.createTopic("orders", 2), "_ringroad").manage();
                ConfigurableApplicationContext spring = new SpringApplicationBuilder(Shop.class)
                        .web(WebApplicationType.NONE)
                        .properties(new HashMap<>(DocumentedSettings.read("guides/resize.md", "## Spring Boot")))
                        .properties(
                                "spring.kafka.bootstrap-servers="
                                        + kafka.broker().bootstrapServers(),
                                "spring.main.banner-mode=off")
                        .run()) {
            DeliveryChecker checker = spring.getBean(Shop.class).checker;
            KafkaTemplate<String, String> template = spring.getBean(KafkaTemplate.class);
            RouterFixture.patiently().until(() -> kafka.committed("shop").size() == 2);

            ChildProcess resize = fixture.startResize(3);
            RouterFixture.patiently().pollInterval(Duration.ofMillis(120)).until(() -> {
                IntStream.range(0, KEYS)
                        .forEach(i -> template.send("orders", "key-" + i, Integer.toString(checker.send("key-" + i))));
                return !resize.process().isAlive();
            });

            ResizeIT.assertDone(resize.finish());
            assertThat(checker.awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
            assertThat(kafka.read("orders")).anyMatch(record -> record.partition() == 2);
        }
    }
}
