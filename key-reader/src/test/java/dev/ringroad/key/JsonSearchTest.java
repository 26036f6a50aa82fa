package dev.ringroad.key;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.JsonPointer;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ringroad.testkit.MutationFuzzer;
import dev.ringroad.testkit.Seeds;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

public class JsonSearchTest {
    private static final ObjectMapper TREES = new ObjectMapper()
            .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS, DeserializationFeature.FAIL_ON_TRAILING_TOKENS);

    private static final List<String> PIECES = List.of(
            "{", "}", "[", "]", ",", ":", "\"", "\\", " ", "\n", "0", "7", "-", ".", "e", "E+", "true", "null", "\"a\"",
            "\"b\":", "\\u00e9", "é", "📦", "\u0001");
    private static final List<String> SEEDS = List.of(
            "{\"x\":[1,-2.5e+3,true,false,null,{},[],\"é\\n\\u0041📦\"],\"a\":{\"b\":\"key\",\"c\":0},\"z\":\"\"}",
            " { \"a\" : { \"b\" : 120 } , \"ab\" : 1 , \"\" : [ 0.5 ] } ",
            "{\"a\":{\"b\":1},\"a\":{\"c\":2,\"b\":\"last\"}}");

    @Test
    void wheneverItAnswersJacksonSaysTheSame() throws BadRecord {
        Random random = Seeds.random("JSON search");
        JsonPointer pointer = JsonPointer.compile("/a/b");
        int answered = 0;
        for (int i = 0; i < 1_000_000; i++) {
            StringBuilder text = new StringBuilder(SEEDS.get(random.nextInt(SEEDS.size())));
            for (int edits = random.nextInt(3); edits > 0; edits--) {
                int at = random.nextInt(text.length());
                text.replace(
                        at,
                        at + random.nextInt(3),
                        random.nextInt(4) == 0 ? "" : PIECES.get(random.nextInt(PIECES.size())));
            }
            byte[] json = text.toString().getBytes(UTF_8);
            if (random.nextInt(4) == 0) {
                json[random.nextInt(json.length)] = (byte) random.nextInt();
            }
            String quick = new JsonSearch(json).plainField(0, pointer);
            if (quick != null) {
                answered++;
                assertThat(quick).as(() -> new String(json, UTF_8)).isEqualTo(JsonFormat.parse(json, 0, pointer));
            }
        }
        assertThat(answered).isBetween(250_000, 600_000);
    }

    @Test
    void agreesWithJacksonsTree() {
        MutationFuzzer.check(
                "JsonSearchTest",
                SEEDS.stream().map(seed -> seed.getBytes(UTF_8)).toList(),
                20_000,
                JsonSearchTest::fuzzerTestOneInput);
    }

    public static void fuzzerTestOneInput(byte[] json) {
        JsonNode tree = tree(json);
        for (String path : List.of("/a/b", "/x/1", "")) {
            JsonPointer pointer = JsonPointer.compile(path);
            String quick = new JsonSearch(json).plainField(0, pointer);
            try {
                String key = JsonFormat.parse(json, 0, pointer);
                assertThat(quick).isIn(null, key);
                if (tree != null) {
                    JsonNode field = tree.at(pointer);
                    assertThat(key)
                            .isEqualTo(
                                    field.isIntegralNumber() || field.isTextual() || field.isBoolean()
                                            ? field.asText()
                                            : field.isNumber()
                                                    ? NumberKeys.whole(
                                                            field.decimalValue().toString())
                                                    : null);
                }
            } catch (BadRecord e) {
                assertThat(quick).isNull();
                // Jackson's reader of bytes, unlike that of text, refuses half a surrogate pair in a name.
                assertThat(tree == null
                                || e.reason() == BadRecord.Reason.TOO_DEEP
                                || e.getMessage().contains("surrogate"))
                        .as(e.getMessage())
                        .isTrue();
            }
        }
    }

    /** Returns null for what is not JSON in UTF-8. */
    private static JsonNode tree(byte[] json) {
        try {
            JsonNode tree = TREES.readTree(
                    UTF_8.newDecoder().decode(ByteBuffer.wrap(json)).toString());
            return tree.isMissingNode() ? null : tree;
        } catch (IOException | NumberFormatException | ArithmeticException e) {
            return null;
        }
    }
}
