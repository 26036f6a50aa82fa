package dev.ringroad.key;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.ringroad.registry.Registry;
import dev.ringroad.registry.RegistrySettings;
import dev.ringroad.testkit.StubHttpServer;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.junit.jupiter.api.Assertions;

/** Records that Confluent's own serializers wrote, their schemas, and the key that each must give. */
final class Fixtures {
    static final JsonNode ALL = load();

    record Sample(String name, byte[] value, Headers headers, String field, String expectedKey) {
        String keyFrom(Registry registry) throws BadRecord {
            byte[] key = new KeyReader(KeySpec.parse("value:" + field), Optional.of(registry), 10)
                    .read("topic", null, value, headers);
            return key == null ? null : new String(key, UTF_8);
        }

        @Override
        public String toString() {
            return name;
        }
    }

    private Fixtures() {}

    static List<Sample> samples() {
        return ALL.get("records")
                .valueStream()
                .map(record -> {
                    Headers headers = new RecordHeaders();
                    record.path("headers")
                            .properties()
                            .forEach(header -> headers.add(
                                    header.getKey(),
                                    Base64.getDecoder().decode(header.getValue().asText())));
                    return new Sample(
                            record.get("name").asText(),
                            Base64.getDecoder().decode(record.get("valueBase64").asText()),
                            headers,
                            record.get("field").asText(),
                            record.get("expectedKey").textValue());
                })
                .toList();
    }

    /** Answers as a registry that holds the schemas would, with Protobuf as text or as descriptors. */
    static StubHttpServer.Reply answer(StubHttpServer.Request request, boolean descriptors) {
        String path = URI.create(request.path()).getPath();
        return ALL.get("schemas")
                .valueStream()
                .filter(schema -> List.of(
                                "/schemas/ids/" + schema.get("id"),
                                "/schemas/guids/" + schema.path("guid").asText(),
                                "/subjects/" + schema.get("subject").asText() + "/versions/" + schema.get("version"))
                        .contains(path))
                .map(schema -> descriptors && schema.has("schemaSerialized")
                        ? schema.<ObjectNode>deepCopy().set("schema", schema.get("schemaSerialized"))
                        : schema)
                .map(schema -> new StubHttpServer.Reply(200, schema.toString()))
                .findFirst()
                .orElse(StubHttpServer.Reply.NO_SCHEMA);
    }

    static Registry connect(String url) {
        return new RegistrySettings(Map.of("schema.registry.url", url), Assertions::fail)
                .connect()
                .orElseThrow();
    }

    private static JsonNode load() {
        try (InputStream in = Fixtures.class.getResourceAsStream("/registry-fixtures.json")) {
            return new ObjectMapper().readTree(in);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
