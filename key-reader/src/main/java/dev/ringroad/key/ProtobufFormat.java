package dev.ringroad.key;

import com.fasterxml.jackson.core.JsonPointer;
import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.EnumValueDescriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.UnsafeByteOperations;
import java.io.IOException;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Follows a pointer through Protobuf's wire format, one message at a time. Building the whole message would take a
 * hundred times the memory of a payload of empty submessages.
 */
final class ProtobufFormat implements PayloadFormat {
    private static final Pattern WRAPPERS = Pattern.compile(
            "google\\.protobuf\\.(String|Bool|U?Int(32|64)|Float|Double)?Value|(google|confluent)\\.type\\.Decimal");
    private static final JsonPointer KEY = JsonPointer.compile("/key");
    private static final JsonPointer VALUE = JsonPointer.compile("/value");

    private final Descriptor type;

    ProtobufFormat(Descriptor type) {
        this.type = type;
    }

    @Override
    public @Nullable String field(byte[] data, int offset, JsonPointer pointer) throws BadRecord {
        try {
            return within(
                    new ProtobufMessage(type, UnsafeByteOperations.unsafeWrap(data, offset, data.length - offset), 1),
                    pointer);
        } catch (IOException e) {
            throw BadRecord.malformed("Protobuf", e);
        }
    }

    private static @Nullable String within(ProtobufMessage message, JsonPointer pointer) throws IOException, BadRecord {
        if (pointer.matches() && WRAPPERS.matcher(message.type().getFullName()).matches()) {
            return unwrap(message);
        }
        FieldDescriptor field = pointer.matches() ? null : message.field(pointer.getMatchingProperty());
        if (field == null || (field.isRepeated() && pointer.tail().matches())) {
            message.check();
            return null;
        }
        JsonPointer rest = pointer.tail();
        if (field.isMapField()) {
            String name = rest.getMatchingProperty();
            ByteString entry = message.last(field, item -> name.equals(within(message.inner(field, item), KEY)));
            return entry == null ? null : within(message.inner(field, entry), VALUE.append(rest.tail()));
        }
        ByteString value = field.isRepeated() ? message.item(field, rest.getMatchingIndex()) : message.value(field);
        JsonPointer inside = field.isRepeated() ? rest.tail() : rest;
        if (field.getType() == FieldDescriptor.Type.MESSAGE) {
            // An entry with no value stands for an empty message.
            ByteString bytes = value == null && message.type().getOptions().getMapEntry() ? ByteString.EMPTY : value;
            return bytes == null ? null : within(message.inner(field, bytes), inside);
        }
        if (!inside.matches()) {
            return null;
        }
        return value == null ? implicitDefault(field) : scalar(field, value);
    }

    /** Returns the one value that a message stands for. */
    private static @Nullable String unwrap(ProtobufMessage wrapper) throws IOException, BadRecord {
        if (wrapper.type().getFullName().equals("google.protobuf.Value")) {
            for (String kind : List.of("/string_value", "/number_value", "/bool_value")) {
                String text = within(wrapper, JsonPointer.compile(kind));
                if (text != null) {
                    return text;
                }
            }
            return null;
        }
        FieldDescriptor value = wrapper.field("value");
        if (value != null && value.getType() == FieldDescriptor.Type.BYTES) {
            ByteString unscaled = wrapper.value(value);
            String scale = within(wrapper, JsonPointer.compile("/scale"));
            return unscaled != null && scale != null && scale.matches("-?[0-9]{1,9}")
                    ? NumberKeys.whole(unscaled.toByteArray(), Integer.parseInt(scale))
                    : null;
        }
        String text = within(wrapper, VALUE);
        return text != null && wrapper.type().getName().equals("Decimal") ? NumberKeys.whole(text) : text;
    }

    private static @Nullable String scalar(FieldDescriptor field, ByteString value) throws IOException {
        CodedInputStream in = value.newCodedInput();
        return switch (field.getType()) {
            case STRING -> {
                if (!value.isValidUtf8()) {
                    throw new IOException("the key's string is not UTF-8");
                }
                yield value.toStringUtf8();
            }
            case BOOL -> Boolean.toString(in.readBool());
            case INT32 -> Integer.toString(in.readInt32());
            case SINT32 -> Integer.toString(in.readSInt32());
            case SFIXED32 -> Integer.toString(in.readSFixed32());
            case UINT32 -> Integer.toUnsignedString(in.readUInt32());
            case FIXED32 -> Integer.toUnsignedString(in.readFixed32());
            case INT64 -> Long.toString(in.readInt64());
            case SINT64 -> Long.toString(in.readSInt64());
            case SFIXED64 -> Long.toString(in.readSFixed64());
            case UINT64 -> Long.toUnsignedString(in.readUInt64());
            case FIXED64 -> Long.toUnsignedString(in.readFixed64());
            case FLOAT -> NumberKeys.whole(in.readFloat());
            case DOUBLE -> NumberKeys.whole(in.readDouble());
            case ENUM -> enumName(field, in.readEnum());
            case BYTES, GROUP, MESSAGE -> null;
        };
    }

    /** A field without presence is left off the wire when it is zero, so its absence is a value. */
    private static @Nullable String implicitDefault(FieldDescriptor field) {
        if (field.hasPresence() || field.isRepeated()) {
            return null;
        }
        return switch (field.getJavaType()) {
            case STRING, BOOLEAN, INT, LONG -> field.getDefaultValue().toString();
            case FLOAT, DOUBLE -> "0";
            case ENUM -> enumName(field, 0);
            default -> null;
        };
    }

    private static String enumName(FieldDescriptor field, int number) {
        EnumValueDescriptor value = field.getEnumType().findValueByNumber(number);
        return value != null ? value.getName() : Integer.toString(number);
    }
}
