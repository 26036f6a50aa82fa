package dev.ringroad.key;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NumberKeysTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            "float"                                                                  | 0000e040         | 7
            "double"                                                                 | 0000000000000080 | 0
            "double"                                                                 | 0000000000001e40 |
            "double"                                                                 | 000000000000f87f |
            "bytes"                                                                  | 0207             |
            {"type":"bytes","logicalType":"decimal","precision":9,"scale":2}         | 04fd44           | -7
            {"type":"bytes","logicalType":"decimal","precision":9,"scale":2}         | 0402ee           |
            {"type":"bytes","logicalType":"decimal","precision":9}                   | 00               |
            {"type":"fixed","name":"F","size":2,"logicalType":"decimal","precision":4} | 03e9           | 1001
            {"type":"bytes","logicalType":"big-decimal"}                             | 06024602         | 7
            ["null",{"type":"record","name":"io.debezium.data.VariableScaleDecimal","fields":[{"name":"scale","type":"int"},{"name":"value","type":"bytes"}]}] | 02030207 | 700
            """)
    void avro(String type, String payload, String key) {
        String schema = "{\"type\":\"record\",\"name\":\"R\",\"fields\":[{\"name\":\"id\",\"type\":" + type + "}]}";
        assertThat(KeyReaderTest.framed("AVRO", schema, "/id", payload)).isEqualTo(key);
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
        double,                      090000000000001c40,     7
        double,                      '',                     0
        float,                       0d0000f040,
        bytes,                       0a0107,
        google.protobuf.Int64Value,  0a020807,               7
        google.protobuf.Int64Value,  0a00,                   0
        google.protobuf.Int64Value,  '',
        google.protobuf.Int64Value,  0a0208070a00,           7
        google.protobuf.BytesValue,  0a030a0107,
        google.protobuf.Value,       0a031a0161,             a
        google.protobuf.Value,       0a09110000000000001c40, 7
        google.protobuf.Value,       0a031a01610a020800,
        google.type.Decimal,         0a050a03372e30,         7
        google.type.Decimal,         0a050a03372e35,
        confluent.type.Decimal,      0a060a0202bc1802,       7
        confluent.type.Decimal,      0a040a0203e9,           1001
        """)
    void protobuf(String type, String payload, String key) {
        String schema = """
            syntax = "proto3";
            import "google/protobuf/wrappers.proto";
            import "google/protobuf/struct.proto";
            import "google/type/decimal.proto";
            import "confluent/type/decimal.proto";
            message M { %s id = 1; }
            """.formatted(type);
        assertThat(KeyReaderTest.framed("PROTOBUF", schema, "/id", "00" + payload))
                .isEqualTo(key);
    }
}
