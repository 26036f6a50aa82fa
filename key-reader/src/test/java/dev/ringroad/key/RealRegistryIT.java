package dev.ringroad.key;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.ringroad.registry.Registry;
import dev.ringroad.registry.SchemaId;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.FreePorts;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Apicurio's registry, through its Confluent-compatible API. It has no GUIDs, so those records are unknown to it. */
class RealRegistryIT {
    @Test
    void recordsGiveTheirKeysFromARealRegistry() throws Exception {
        int port = FreePorts.next();
        String url = "http://127.0.0.1:" + port + "/apis/ccompat/v6";
        try (Stream<Path> files = Files.walk(ChildProcess.projectRoot().resolve("key-reader/target/registry"), 2);
                ChildProcess server = new ChildProcess(ChildProcess.java(
                        "-XX:TieredStopAtLevel=1",
                        "-Dquarkus.http.host=127.0.0.1",
                        "-Dquarkus.http.port=" + port,
                        "-jar",
                        files.filter(file -> file.toString().endsWith("-runner.jar"))
                                .findFirst()
                                .orElseThrow()))) {
            server.awaitOutput("Listening on");
            for (JsonNode schema : Fixtures.ALL.get("schemas")) {
                HttpRequest register = HttpRequest.newBuilder(URI.create(url + "/subjects/"
                                + URLEncoder.encode(schema.get("subject").asText(), UTF_8) + "/versions"))
                        .header("Content-Type", "application/json")
                        .POST(HttpRequest.BodyPublishers.ofString(schema.<ObjectNode>deepCopy()
                                .retain("schema", "schemaType", "references")
                                .toString()))
                        .build();
                assertThat(HttpClient.newHttpClient()
                                .send(register, HttpResponse.BodyHandlers.ofString())
                                .body())
                        .isEqualTo("{\"id\":" + schema.get("id") + "}");
            }
            Registry registry = Fixtures.connect(url);
            assertThat(Fixtures.samples().stream()
                            .filter(sample -> !sample.name().contains("guid")))
                    .hasSize(22)
                    .allSatisfy(sample -> assertThat(sample.keyFrom(registry)).isEqualTo(sample.expectedKey()));
            assertThat(registry.find(new SchemaId(999, null, "topic-value"))).isEmpty();
            assertThat(registry.find(new SchemaId(0, null, "topic-value"))).isEmpty();
            assertThat(registry.find(new SchemaId(0, new UUID(1, 2), "topic-value")))
                    .isEmpty();
        }
    }
}
