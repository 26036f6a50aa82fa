package dev.ringroad.key;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.JsonPointer;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.DynamicMessage;
import com.google.protobuf.Message;
import com.google.protobuf.TextFormat;
import dev.ringroad.registry.RegisteredSchema;
import dev.ringroad.testkit.MutationFuzzer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Compares the walk over the wire format with the message that protobuf-java builds. */
public class ProtobufFormatTest {
    private static final Descriptor TYPE = type("""
            syntax = "proto3";
            import "google/protobuf/wrappers.proto";
            message M {
              string id = 1;
              optional sint64 count = 2;
              repeated fixed32 codes = 3;
              map<string, M> children = 4;
              map<int32, string> names = 5;
              oneof who { string user = 6; M team = 7; }
              M next = 8;
              repeated M items = 9;
              google.protobuf.UInt64Value wrapped = 10;
              double weight = 11;
              Colour colour = 12;
              enum Colour { NONE = 0; RED = 1; }
            }""");
    private static final List<String> POINTERS = List.of(
            "/id",
            "/count",
            "/codes/1",
            "/children/a/id",
            "/children/a/count",
            "/children//count",
            "/names/0",
            "/user",
            "/team/id",
            "/next/id",
            "/next/codes/1",
            "/next/names/0",
            "/next/user",
            "/next/wrapped",
            "/next/items/1/id",
            "/items/1/count",
            "/wrapped",
            "/weight",
            "/colour");

    @Test
    void agreesWithTheLibrary() throws IOException {
        List<byte[]> samples = new ArrayList<>();
        for (String text : List.of(
                "id: 'x' count: -3 codes: [1, 2] weight: 7 colour: RED wrapped { value: 9 } user: 'u'",
                "children { key: 'a' value { id: 'c' count: 1 } } names { key: 0 value: 'n' } team { id: 't' }",
                "children { key: 'a' value { id: 'd' } } next { codes: 3 user: 'v' items { id: 'i' } } items {} items { count: 2 }",
                "next { id: 'n' codes: 4 team {} names { value: 'm' } wrapped { value: 1 } items { id: 'j' } }")) {
            DynamicMessage.Builder message = DynamicMessage.newBuilder(TYPE);
            TextFormat.merge(text, message);
            samples.add(message.build().toByteArray());
        }
        // Joined messages are merged.
        for (byte[] first : List.copyOf(samples)) {
            for (byte[] second : List.copyOf(samples.subList(0, 4))) {
                samples.add(ByteBuffer.allocate(first.length + second.length)
                        .put(first)
                        .put(second)
                        .array());
            }
        }
        MutationFuzzer.check("ProtobufFormatTest", samples, 10_000, ProtobufFormatTest::fuzzerTestOneInput);
    }

    /** The library also refuses bad text and bad packed lists in other fields, which the walk only skips. */
    public static void fuzzerTestOneInput(byte[] data) {
        Message message;
        try {
            message = DynamicMessage.parseFrom(TYPE, data);
        } catch (IOException e) {
            message = null;
        }
        for (String path : POINTERS) {
            JsonPointer pointer = JsonPointer.compile(path);
            try {
                String key = new ProtobufFormat(TYPE).field(data, 0, pointer);
                if (message != null) {
                    assertThat(key).as(path).isEqualTo(at(message, pointer));
                }
            } catch (BadRecord e) {
                assertThat(message == null || e.reason() == BadRecord.Reason.TOO_DEEP)
                        .as(path + ": " + e.getMessage())
                        .isTrue();
            }
        }
    }

    private static String at(Object value, JsonPointer pointer) {
        if (!(value instanceof Message message)) {
            return value instanceof Double number
                    ? NumberKeys.whole(number)
                    : value instanceof Integer code
                            ? Integer.toUnsignedString(code)
                            : value.toString().replace("UNKNOWN_ENUM_VALUE_Colour_", "");
        }
        if (pointer.matches()) {
            return Long.toUnsignedString((Long) field(message, "value"));
        }
        FieldDescriptor field = message.getDescriptorForType().findFieldByName(pointer.getMatchingProperty());
        JsonPointer rest = pointer.tail();
        if (!field.isRepeated()) {
            return field.hasPresence() && !message.hasField(field) ? null : at(message.getField(field), rest);
        }
        List<?> items = (List<?>) message.getField(field);
        if (!field.isMapField()) {
            return rest.getMatchingIndex() < items.size() ? at(items.get(rest.getMatchingIndex()), rest.tail()) : null;
        }
        Map<String, Object> map = new HashMap<>();
        items.forEach(entry -> map.put(field((Message) entry, "key").toString(), field((Message) entry, "value")));
        return map.containsKey(rest.getMatchingProperty())
                ? at(map.get(rest.getMatchingProperty()), rest.tail())
                : null;
    }

    private static Object field(Message message, String name) {
        return message.getField(message.getDescriptorForType().findFieldByName(name));
    }

    private static Descriptor type(String schema) {
        try {
            return new ProtobufFile(new RegisteredSchema("PROTOBUF", schema, Map.of())).message(new int[] {0});
        } catch (BadRecord e) {
            throw new IllegalStateException(e);
        }
    }
}
