package dev.ringroad.system.router;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.mapping;
import static java.util.stream.Collectors.toList;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.cli.Cli;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.DocumentedSettings;
import dev.ringroad.testkit.Kafka;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.Test;

@Slow
class ChangeEventsIT {
    @Test
    void underTheDocumentedRecipeADeleteFollowsItsInsert() {
        Map<String, String> recipe = DocumentedSettings.read("guides/router.md", "### Change events");
        try (RouterFixture fixture = new RouterFixture(
                "a,b,c", recipe.entrySet().stream().map(Object::toString).toArray(String[]::new))) {
            String input = fixture.pipeline.input();
            fixture.kafka.write(
                    Map.of(),
                    IntStream.range(0, 100)
                            .boxed()
                            .flatMap(row -> Stream.of(
                                    Kafka.record(
                                            input,
                                            "row-" + row,
                                            "{\"before\":null,\"after\":{\"customer_id\":" + row + "},\"op\":\"c\"}"),
                                    Kafka.record(
                                            input,
                                            "row-" + row,
                                            "{\"before\":{\"customer_id\":" + row
                                                    + "},\"after\":null,\"op\":\"d\"}"))));
            fixture.router();
            fixture.awaitRouted();

            Map<String, List<String>> workers =
                    fixture
                            .kafka
                            .awaitRecords(200, fixture.pipeline.list("a,b,c").split(","))
                            .stream()
                            .collect(groupingBy(
                                    record -> new String(record.key(), UTF_8),
                                    mapping(ConsumerRecord::topic, toList())));
            assertThat(workers)
                    .hasSize(100)
                    .allSatisfy((key, had) -> assertThat(had).containsExactly(had.get(0), had.get(0)));

            JsonNode ofRouter = Cli.json("replay", "--config", fixture.settings);
            JsonNode ofTopic = Cli.json(
                    "replay",
                    "--bootstrap-server",
                    fixture.kafka.broker().bootstrapServers(),
                    "--topic",
                    input,
                    "--to-partitions",
                    5,
                    "--key",
                    recipe.get("router.key"),
                    "--key-fallback",
                    recipe.get("router.key.fallback"));
            assertThat(List.of(ofRouter, ofTopic)).allSatisfy(report -> {
                assertThat(report.get("keys").asInt()).isEqualTo(100);
                assertThat(report.get("nullKeys").asInt()).isZero();
            });
        }
    }
}
