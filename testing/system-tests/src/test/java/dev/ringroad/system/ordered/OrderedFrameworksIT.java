package dev.ringroad.system.ordered;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.OrderedConsumer;
import dev.ringroad.cli.Cli;
import dev.ringroad.system.fixture.PrintedCode;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.AlternatingProducers;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.DocumentedSettings;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.NumberedMessage;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KafkaClientSupplier;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.processor.internals.DefaultKafkaClientSupplier;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.kafka.autoconfigure.DefaultKafkaConsumerFactoryCustomizer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.kafka.annotation.KafkaListener;

/** The guide's lines for Spring and for Kafka Streams, in applications that start over on a topic that has grown and shrunk. */
@Slow
class OrderedFrameworksIT {
    private static final DeliveryChecker SPRING = new DeliveryChecker();
    private static final DeliveryChecker STREAMS = new DeliveryChecker();

    @AutoClose
    private static final Kafka KAFKA = new Kafka(new InProcessBroker());

    @EnableAutoConfiguration
    static class Shop {
        @Bean
        DefaultKafkaConsumerFactoryCustomizer orderedConsumers() {
            return factory -> factory.addPostProcessor(
                    consumer -> OrderedConsumer.wrap(consumer, factory.getConfigurationProperties()));
        }

        @KafkaListener(topics = "orders", groupId = "shop", concurrency = "3")
        void take(String order) {
            process(SPRING, order.getBytes(UTF_8));
        }
    }

    @BeforeAll
    static void growAndShrink() {
        try (TopicFixture fixture = new TopicFixture(KAFKA, KAFKA.createTopic("orders", 2), "_ringroad").manage()) {
            fixture.own(new AlternatingProducers(
                    KAFKA,
                    "orders",
                    20,
                    Duration.ofMillis(200),
                    List.of(fixture.managed(Map.of())),
                    List.of(SPRING, STREAMS)));
            Cli.ok(fixture.resizing(4, "--quiet", "1s"));
            Cli.ok(fixture.resizing(1, "--quiet", "1s", "--visible-gate"));
        }
    }

    @Test
    void spring() {
        ConfigurableApplicationContext spring = new SpringApplicationBuilder(Shop.class)
                .web(WebApplicationType.NONE)
                .properties(new HashMap<>(DocumentedSettings.read("guides/ordered.md", "## Spring Boot")))
                .properties(
                        "spring.kafka.bootstrap-servers=" + KAFKA.broker().bootstrapServers(),
                        "spring.main.banner-mode=off")
                .run();
        try (spring) {
            assertThat(SPRING.awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
        }
    }

    @Test
    void streams(@TempDir Path folder) {
        StreamsBuilder builder = new StreamsBuilder();
        builder.stream("orders", Consumed.with(Serdes.ByteArray(), Serdes.ByteArray()))
                .foreach((key, value) -> process(STREAMS, value));
        Topology topology = builder.build();
        Properties properties = new Properties();
        properties.putAll(KAFKA.settings(Map.of("application.id", "report", "state.dir", folder.toString())));
        properties.putAll(DocumentedSettings.read("guides/ordered.md", "## Kafka Streams"));

        KafkaClientSupplier clients = new DefaultKafkaClientSupplier() {
            @Override
            public Consumer<byte[], byte[]> getConsumer(Map<String, Object> config) {
                return OrderedConsumer.wrap(super.getConsumer(config), config);
            }
        };
        KafkaStreams streams = new KafkaStreams(topology, properties, clients);

        try (streams) {
            streams.start();
            assertThat(STREAMS.awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"## Spring Boot", "## Kafka Streams"})
    void theGuideHasTheLinesThatRunHere(String heading) throws IOException {
        assertThat(PrintedCode.sourceOf(getClass()))
                .containsIgnoringWhitespaces(PrintedCode.inGuide("ordered.md", heading));
    }

    private static void process(DeliveryChecker checker, byte[] value) {
        NumberedMessage message = NumberedMessage.parse(value);
        checker.processes("application", message.key(), message.number());
    }
}
