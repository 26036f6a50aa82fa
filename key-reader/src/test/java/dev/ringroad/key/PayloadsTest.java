package dev.ringroad.key;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ringroad.testkit.StubHttpServer;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Each file in payloads/ has a record, a registry's answers, and the key or the error that they must give (model-labelled). */
class PayloadsTest {
    static Stream<Path> cases() throws IOException {
        return Files.list(Path.of("src/test/resources/payloads")).sorted();
    }

    @ParameterizedTest
    @MethodSource("cases")
    void givesItsKeyOrNamesTheCause(Path file) throws IOException, BadRecord {
        JsonNode sample = new ObjectMapper().readTree(file.toFile());
        byte[] value = sample.has("value") ? sample.get("value").asText().getBytes(UTF_8) : hex(sample.get("valueHex"));
        Headers headers = new RecordHeaders();
        sample.path("headersHex").properties().forEach(header -> headers.add(header.getKey(), hex(header.getValue())));
        try (StubHttpServer registry = new StubHttpServer(request -> {
            JsonNode answer =
                    sample.path("registry").get(URI.create(request.path()).getPath());
            return answer == null ? StubHttpServer.Reply.NO_SCHEMA : new StubHttpServer.Reply(200, answer.toString());
        })) {
            KeyReader reader = new KeyReader(
                    KeySpec.parse(sample.get("router.key").asText()), Optional.of(Fixtures.connect(registry.url())), 1);
            if (sample.get("expectedKey").isNull()) {
                assertThatThrownBy(() -> reader.read("t", null, value, headers))
                        .isInstanceOf(BadRecord.class)
                        .hasMessageContaining(sample.get("expectedError").asText());
            } else {
                assertThat(reader.read("t", null, value, headers))
                        .asString(UTF_8)
                        .isEqualTo(sample.get("expectedKey").asText());
            }
        }
    }

    private static byte[] hex(JsonNode text) {
        return HexFormat.of().parseHex(text.asText());
    }
}
