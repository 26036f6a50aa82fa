package dev.ringroad.key;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import com.google.protobuf.DescriptorProtos;
import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.DescriptorValidationException;
import com.google.protobuf.Descriptors.FileDescriptor;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.ringroad.registry.RegisteredSchema;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A registered Protobuf schema, linked with its imports. */
final class ProtobufFile {
    private static final Pattern BASE64 = Pattern.compile("[A-Za-z0-9+/]+=*");

    /** The registry lets schemas import these with no reference. Types of other such files are opaque. */
    private static final Map<String, FileDescriptor> BUILT_IN = Stream.of(
                    com.google.protobuf.AnyProto.getDescriptor(),
                    com.google.protobuf.DurationProto.getDescriptor(),
                    com.google.protobuf.EmptyProto.getDescriptor(),
                    com.google.protobuf.FieldMaskProto.getDescriptor(),
                    com.google.protobuf.StructProto.getDescriptor(),
                    com.google.protobuf.TimestampProto.getDescriptor(),
                    com.google.protobuf.WrappersProto.getDescriptor(),
                    DescriptorProtos.getDescriptor(),
                    confluentDecimal(),
                    com.google.type.DateProto.getDescriptor(),
                    com.google.type.DateTimeProto.getDescriptor(),
                    com.google.type.DayOfWeekProto.getDescriptor(),
                    com.google.type.DecimalProto.getDescriptor(),
                    com.google.type.MoneyProto.getDescriptor(),
                    com.google.type.MonthProto.getDescriptor(),
                    com.google.type.PhoneNumberProto.getDescriptor(),
                    com.google.type.PostalAddressProto.getDescriptor(),
                    com.google.type.TimeOfDayProto.getDescriptor())
            .collect(toMap(FileDescriptor::getName, file -> file));

    private final FileDescriptor file;

    ProtobufFile(RegisteredSchema schema) {
        FileDescriptor linked = link("schema.proto", schema, new HashMap<>());
        // Such a file lets several subjects share one schema, and message indexes lead into that.
        while (linked.getMessageTypes().isEmpty()
                && linked.getPublicDependencies().size() == 1) {
            linked = linked.getPublicDependencies().get(0);
        }
        file = linked;
    }

    /** Returns the message type at a path of indexes. The entry type of a map counts where the schema declares it. */
    Descriptor message(int[] indexes) throws BadRecord {
        List<Descriptor> level = file.getMessageTypes();
        Descriptor type = null;
        for (int index : indexes) {
            if (index >= level.size()) {
                throw new BadRecord(
                        BadRecord.Reason.MALFORMED, "Its schema has no message at indexes " + Arrays.toString(indexes));
            }
            type = level.get(index);
            level = type.getNestedTypes();
        }
        return requireNonNull(type);
    }

    /** Connect's converter writes decimal columns so. */
    private static FileDescriptor confluentDecimal() {
        String text =
                "syntax = \"proto3\"; package confluent.type; message Decimal { bytes value = 1; uint32 precision = 2; int32 scale = 3; }";
        return link("confluent/type/decimal.proto", new RegisteredSchema("PROTOBUF", text, Map.of()), Map.of());
    }

    private static FileDescriptor link(String name, RegisteredSchema schema, Map<String, FileDescriptor> linked) {
        schema.references().forEach((imported, reference) -> {
            if (!linked.containsKey(imported)) {
                linked.put(imported, link(imported, reference, linked));
            }
        });
        try {
            String text = schema.text().strip();
            FileDescriptorProto proto = BASE64.matcher(text).matches()
                    ? FileDescriptorProto.parseFrom(Base64.getDecoder().decode(text))
                    : ProtobufText.parse(name, text);
            FileDescriptor[] imports = proto.getDependencyList().stream()
                    .map(imported -> linked.getOrDefault(imported, BUILT_IN.get(imported)))
                    .filter(Objects::nonNull)
                    .toArray(FileDescriptor[]::new);
            return FileDescriptor.buildFrom(proto.toBuilder().setName(name).build(), imports, true);
        } catch (DescriptorValidationException | InvalidProtocolBufferException e) {
            throw new IllegalArgumentException(e);
        }
    }
}
