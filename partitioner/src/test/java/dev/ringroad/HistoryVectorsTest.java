package dev.ringroad;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ringroad.history.History;
import java.io.IOException;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class HistoryVectorsTest {
    private static final ObjectMapper JSON = new ObjectMapper();

    static Iterable<JsonNode> cases() throws IOException {
        return JSON.readTree(HistoryVectorsTest.class
                        .getResource("/history-vectors.json")
                        .openStream())
                .get("cases");
    }

    @ParameterizedTest
    @MethodSource("cases")
    void theChangesAreAsFrozen(JsonNode vector) throws IOException {
        History history = new History();
        for (JsonNode record : vector.get("records")) {
            byte[] value =
                    record.get(1).isNull() ? null : record.get(1).asText().getBytes(UTF_8);
            assertThat(history.accept(record.get(0).asText().getBytes(UTF_8), value))
                    .contains("orders");
        }
        if (vector.get("changes").isNull()) {
            assertThatThrownBy(() -> history.of("orders")).isInstanceOf(IllegalArgumentException.class);
        } else {
            assertThat(asJson(history.of("orders"))).isEqualTo(vector.get("changes"));
            assertThat(asJson(history.completeFrom("orders"))).isEqualTo(vector.get("completeFrom"));
        }
    }

    private static JsonNode asJson(Object value) throws IOException {
        return JSON.readTree(JSON.writeValueAsString(value));
    }
}
