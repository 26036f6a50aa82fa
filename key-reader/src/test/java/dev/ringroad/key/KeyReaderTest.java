package dev.ringroad.key;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.registry.RegisteredSchema;
import dev.ringroad.registry.Registry;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class KeyReaderTest {
    private static final String PROTO = """
            syntax = "proto3";
            import "google/type/money.proto";
            import "confluent/type/decimal.proto";
            message M {
              map<string, int64> totals = 1;
              repeated sint32 codes = 2;
              oneof who { string user = 3; uint64 robot = 4; }
              M next = 5;
              google.type.Money price = 6;
              confluent.type.Decimal exact = 7;
              Colour colour = 8;
              enum Colour { NONE = 0; RED = 1; }
            }
            """;

    private static final String AVRO = """
            {"type": "record", "name": "R", "fields": [
              {"name": "nulls", "type": {"type": "array", "items": "null"}},
              {"name": "tags", "type": {"type": "map", "values": "long"}},
              {"name": "next", "type": ["null", "R"]}]}
            """;

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            key                        | {"a":1}                                | {"k":"K"}
            key:/k                     | {"a":1}                                | K
            header:h                   | {"a":1}                                | H"
            header:absent              | {"a":1}                                |
            value:/a                   | {"x":{"a":0},"a":"007"}                | 007
            value:/a                   | {"a":123456789012345678901234567890}   | 123456789012345678901234567890
            value:/a                   | {"a":7.0}                              | 7
            value:/a                   | {"a":7.5}                              |
            value:/a                   | {"a":1e999999999}                      |
            value:/a                   | {"x":[NaN,Infinity,-Infinity],"a":7}   | 7
            value:/a                   | {"a":NaN}                              |
            value:/a                   | {"a":1,"a":2}                          | 2
            value:/a                   | {"a":{"b":1}}                          |
            value:/a~1b/1/c            | {"a/b":[{"c":1},{"c":true}]}           | true
            value:                     | "whole"                                | whole
            value:/a, header:h, key:/k | {"a":1}                                | ["1","H\\"","K"]
            value:/a,value:/b          | {"a":1}                                |
            value:/a                   | {"a":1,"b":                            | malformed
            value:/a                   | {"a":1} x                              | malformed
            value:/a                   | <a/>                                   | malformed
            """)
    void readsPlainJson(String spec, String value, String expected) {
        assertThat(read(new KeyReader(KeySpec.parse(spec)), value.getBytes(UTF_8)))
                .isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource({
        "/totals/b,            0a050a016110010a050a01621002, 2",
        "/totals/b,            0a030a0162,                   0",
        "/totals/c,            0a030a0162,",
        "/codes/2,             120201021005,                 -3",
        "/robot,               20ffffffffffffffffff01,       18446744073709551615",
        "/user,                1a01612001,",
        "/next/user,           2a031a01612a024001,           a",
        "/next/colour,         2a00,                         NONE",
        "/next/colour,         4001,",
        "/colour,              4009,                         9",
        "/price/currency_code, 3a0032050a03455552,           EUR",
        "/user,                1a01612a05,                   malformed"
    })
    void readsProtobuf(String pointer, String payload, String expected) {
        assertThat(framed("PROTOBUF", PROTO, pointer, "00" + payload)).isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource({
        "/tags/b,      00040261020262040000,       2",
        "/tags/b,      0001060262040000,           2",
        "/next/tags/a, 000002000202610e0000,       7",
        "/tags/a,      feffffffffffffff7f000000,   malformed",
        "/tags/a,      000202ff020000,             malformed",
        "/tags/a,      0002026102,                 malformed"
    })
    void readsAvro(String pointer, String payload, String expected) {
        assertThat(framed("AVRO", AVRO, pointer, payload)).isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        "string"                                         | 046162           | 7
        "string"                                         | 7e61             | malformed
        "bytes"                                          | 01               | malformed
        "long"                                           | ff01             | 7
        "boolean"                                        | 01               | 7
        "float"                                          | 00000000         | 7
        "double"                                         | 0000000000000000 | 7
        "double"                                         | 00000000         | malformed
        "null"                                           | ''               | 7
        ["null","int"]                                   | 0202             | 7
        ["null","int"]                                   | 04               | malformed
        {"type":"fixed","name":"F","size":2}             | 0000             | 7
        {"type":"enum","name":"E","symbols":["A","B"]}   | 02               | 7
        {"type":"enum","name":"E","symbols":["A","B"]}   | 04               | malformed
        {"type":"map","values":"int"}                    | 0202610200       | 7
        {"type":"array","items":"int"}                   | 0304020400       | 7
        """)
    void anAvroFieldThatIsPassedOverIsStillChecked(String type, String payload, String expected) {
        String schema = """
            {"type":"record","name":"R","fields":[{"name":"other","type":%s},{"name":"id","type":"int"}]}
            """.formatted(type);
        assertThat(framed("AVRO", schema, "/id", payload + "0e")).isEqualTo(expected);
    }

    @Test
    void anAvroKeyMayHoldAReplacementCharacterButNotBrokenText() {
        assertThat(framed("AVRO", "\"string\"", "", "06efbfbd")).isEqualTo("\uFFFD");
        assertThat(framed("AVRO", "\"string\"", "", "06efbf41")).isEqualTo("malformed");
    }

    @Test
    void nestingStopsAt100Levels() {
        KeyReader json = new KeyReader(KeySpec.parse("value:/a"));
        assertThat(read(json, ("{\"a\":1,\"b\":" + "[".repeat(99) + "]".repeat(99) + "}").getBytes(UTF_8)))
                .isEqualTo("1");
        assertThat(read(json, ("{\"a\":1,\"b\":" + "[".repeat(100) + "]".repeat(100) + "}").getBytes(UTF_8)))
                .isEqualTo("too-deep");
        assertThat(framed("AVRO", AVRO, "/x", "000002".repeat(100_000))).isEqualTo("too-deep");
        com.google.protobuf.ByteString nested = com.google.protobuf.ByteString.EMPTY;
        for (int i = 0; i < 100; i++) {
            nested = com.google.protobuf.UnknownFieldSet.newBuilder()
                    .addField(
                            5,
                            com.google.protobuf.UnknownFieldSet.Field.newBuilder()
                                    .addLengthDelimited(nested)
                                    .build())
                    .build()
                    .toByteString();
        }
        assertThat(framed("PROTOBUF", PROTO, "/user", "00" + HexFormat.of().formatHex(nested.toByteArray())))
                .isEqualTo("too-deep");
    }

    @Test
    void aSchemaThatCannotBeUsedIsUnknown() {
        assertThat(framed("PROTOBUF", "edition = \"2023\"; message M {}", "/a", "00"))
                .isEqualTo("unknown-schema");
        assertThat(read(new KeyReader(KeySpec.parse("value:/a")), new byte[5])).isEqualTo("unknown-schema");
    }

    static String framed(String type, String schema, String pointer, String payload) {
        Registry registry = id -> Optional.of(new RegisteredSchema(type, schema, Map.of()));
        return read(
                new KeyReader(KeySpec.parse("value:" + pointer), Optional.of(registry), 1),
                HexFormat.of().parseHex("0000000001" + payload));
    }

    private static String read(KeyReader reader, byte[] value) {
        try {
            byte[] key = reader.read(
                    "t",
                    "{\"k\":\"K\"}".getBytes(UTF_8),
                    value,
                    new RecordHeaders().add("h", "old".getBytes(UTF_8)).add("h", "H\"".getBytes(UTF_8)));
            return key == null ? null : new String(key, UTF_8);
        } catch (BadRecord e) {
            return e.reason().toString();
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        {"after":{"id":1},"before":{"id":2}} | 1
        {"after":null,"before":{"id":2}}     | 2
        {"after":{"id":""},"before":{"id":2}} | ''
        {"after":null,"before":null}         |
        {"before":{"id":2}                   | malformed
        """)
    void theFallbackCountsOnlyWhereThereIsNoKey(String value, String key) {
        KeySpec spec = KeySpec.parse("value:/after/id").orElse(KeySpec.parse("value:/before/id"));
        assertThat(read(new KeyReader(spec), value.getBytes(UTF_8))).isEqualTo(key);
    }
}
