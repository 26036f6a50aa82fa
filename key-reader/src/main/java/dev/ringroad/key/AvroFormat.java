package dev.ringroad.key;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonPointer;
import dev.ringroad.registry.RegisteredSchema;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import org.apache.avro.AvroRuntimeException;
import org.apache.avro.NameValidator;
import org.apache.avro.Schema;
import org.apache.avro.io.BinaryDecoder;
import org.apache.avro.io.DecoderFactory;
import org.jspecify.annotations.Nullable;

/** Walks Avro's binary encoding by the writer's schema, and keeps only the wanted field. */
final class AvroFormat implements PayloadFormat {
    /** Nulls and empty records take no bytes, so a few bytes can claim billions of them. */
    private static final int STEPS_PER_BYTE = 16;

    private static final int FREE_STEPS = 100_000;

    private final AvroType root;

    AvroFormat(RegisteredSchema registered) {
        // Producers were free to register what their own parser allowed.
        this.root = AvroType.of(parse(
                new Schema.Parser(NameValidator.NO_VALIDATION).setValidateDefaults(false),
                registered,
                new HashSet<>(),
                new HashSet<>()));
    }

    /** Of two references with one name, such as two versions of a type, the first counts. */
    private static Schema parse(
            Schema.Parser parser, RegisteredSchema registered, Set<String> names, Set<String> texts) {
        registered.references().forEach((name, reference) -> {
            if (names.add(name) && texts.add(reference.text())) {
                parse(parser, reference, names, texts);
            }
        });
        return parser.parse(registered.text());
    }

    @Override
    public @Nullable String field(byte[] data, int offset, JsonPointer pointer) throws BadRecord {
        try {
            // The registry's serializers write top-level bytes with no length.
            if (root.kind == Schema.Type.BYTES) {
                return pointer.matches() ? logical(root.schema, Arrays.copyOfRange(data, offset, data.length)) : null;
            }
            return new Walk(data, offset).value(root, pointer, 0);
        } catch (EOFException e) {
            throw new BadRecord(BadRecord.Reason.MALFORMED, "Not valid Avro: it ends before its schema does");
        } catch (IOException | AvroRuntimeException | UnsupportedOperationException | IndexOutOfBoundsException e) {
            throw BadRecord.malformed("Avro", e);
        }
    }

    /** Returns the key that bytes stand for under a logical type, if any. */
    private static @Nullable String logical(Schema type, byte[] bytes) throws IOException {
        String logicalType = type.getProp("logicalType");
        if ("decimal".equals(logicalType)) {
            return NumberKeys.whole(bytes, type.getObjectProp("scale") instanceof Number scale ? scale.intValue() : 0);
        }
        if ("big-decimal".equals(logicalType)) {
            Walk inner = new Walk(bytes, 0);
            return NumberKeys.whole(inner.bytes(inner.length()), inner.in.readInt());
        }
        if ("uuid".equals(logicalType) && type.getType() == Schema.Type.FIXED && bytes.length == 16) {
            ByteBuffer uuid = ByteBuffer.wrap(bytes);
            return new UUID(uuid.getLong(), uuid.getLong()).toString();
        }
        return null;
    }

    /** Debezium writes a NUMBER or NUMERIC column that has no scale as a record of a scale and bytes. */
    private static boolean isVariableScaleDecimal(Schema record) {
        return record.getName().equals("VariableScaleDecimal")
                && record.getFields().stream()
                        .map(field -> field.schema().getType())
                        .toList()
                        .equals(List.of(Schema.Type.INT, Schema.Type.BYTES));
    }

    private static final class Walk {
        private final BinaryDecoder in;
        private final int size;
        private long stepsLeft;

        Walk(byte[] data, int offset) {
            size = data.length - offset;
            in = DecoderFactory.get().binaryDecoder(data, offset, size, null);
            stepsLeft = FREE_STEPS + (long) STEPS_PER_BYTE * size;
        }

        /** Reads one value. The pointer is null where nothing within it is wanted. */
        @Nullable
        String value(AvroType type, @Nullable JsonPointer pointer, int depth) throws IOException, BadRecord {
            if (pointer == null) {
                pass(type, depth);
                return null;
            }
            step();
            return switch (type.kind) {
                case UNION -> value(type.parts[in.readIndex()], pointer, depth);
                case RECORD ->
                    pointer.matches() && isVariableScaleDecimal(type.schema)
                            ? scaledDecimal()
                            : fields(type, pointer, deeper(depth));
                case ARRAY, MAP -> items(type, pointer, deeper(depth));
                default -> {
                    if (pointer.matches()) {
                        yield text(type.schema);
                    }
                    pass(type, depth);
                    yield null;
                }
            };
        }

        private @Nullable String text(Schema type) throws IOException {
            return switch (type.getType()) {
                case STRING -> string();
                case INT, LONG -> Long.toString(in.readLong());
                case BOOLEAN -> Boolean.toString(in.readBoolean());
                case ENUM -> symbol(type);
                case FIXED -> logical(type, bytes(checked(type.getFixedSize())));
                case BYTES -> logical(type, bytes(length()));
                case FLOAT -> NumberKeys.whole(in.readFloat());
                case DOUBLE -> NumberKeys.whole(in.readDouble());
                default -> null;
            };
        }

        /** Passes over a value, with all the checks of reading it. Most of a record goes this way. */
        private void pass(AvroType type, int depth) throws IOException, BadRecord {
            step();
            switch (type.kind) {
                case STRING, BYTES -> in.skipFixed(length());
                case INT, LONG -> in.readLong();
                case BOOLEAN -> in.readBoolean();
                case FLOAT -> in.skipFixed(Float.BYTES);
                case DOUBLE -> in.skipFixed(Double.BYTES);
                case FIXED -> in.skipFixed(checked(type.schema.getFixedSize()));
                case ENUM -> symbol(type.schema);
                case UNION -> pass(type.parts[in.readIndex()], depth);
                case ARRAY, MAP -> items(type, null, deeper(depth));
                case RECORD -> {
                    int inner = deeper(depth);
                    for (AvroType field : type.parts) {
                        pass(field, inner);
                    }
                }
                case NULL -> {}
            }
        }

        private @Nullable String fields(AvroType record, JsonPointer pointer, int depth) throws IOException, BadRecord {
            String found = null;
            for (Schema.Field field : record.schema.getFields()) {
                String text = value(record.parts[field.pos()], pointer.matchProperty(field.name()), depth);
                found = text != null ? text : found;
            }
            return found;
        }

        private @Nullable String items(AvroType type, @Nullable JsonPointer pointer, int depth)
                throws IOException, BadRecord {
            boolean map = type.kind == Schema.Type.MAP;
            String found = null;
            int index = 0;
            for (long block = blockSize(); block != 0; block = blockSize()) {
                for (long i = 0; i < block; i++, index++) {
                    JsonPointer inner = null;
                    if (pointer != null) {
                        inner = map ? pointer.matchProperty(string()) : pointer.matchElement(index);
                    } else if (map) {
                        in.skipFixed(length());
                    }
                    String text = value(type.parts[0], inner, depth);
                    found = text != null ? text : found;
                }
            }
            return found;
        }

        private void step() throws IOException {
            if (--stepsLeft < 0) {
                throw new IOException("it claims far more items than it has bytes");
            }
        }

        /** A negative count is followed by the block's size in bytes. */
        private long blockSize() throws IOException {
            long count = in.readLong();
            if (count < 0) {
                in.readLong();
            }
            return Math.abs(count);
        }

        private String string() throws IOException {
            return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes(length()))).toString();
        }

        private String symbol(Schema enumeration) throws IOException {
            return enumeration.getEnumSymbols().get(in.readEnum());
        }

        private @Nullable String scaledDecimal() throws IOException {
            int scale = in.readInt();
            return NumberKeys.whole(bytes(length()), scale);
        }

        private int length() throws IOException {
            return checked(in.readLong());
        }

        private int checked(long length) throws IOException {
            if (length < 0 || length > size) {
                throw new IOException("it claims a length of " + length + " in " + size + " bytes");
            }
            return (int) length;
        }

        private byte[] bytes(int length) throws IOException {
            byte[] bytes = new byte[length];
            in.readFixed(bytes);
            return bytes;
        }

        private static int deeper(int depth) throws BadRecord {
            if (depth == MAX_DEPTH) {
                throw BadRecord.tooDeep();
            }
            return depth + 1;
        }
    }
}
