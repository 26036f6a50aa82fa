package dev.ringroad.key;

import dev.ringroad.registry.SchemaId;
import java.nio.ByteBuffer;
import java.util.UUID;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.jspecify.annotations.Nullable;

/**
 * The Schema Registry's mark on a payload: {@code 00} and a 4-byte id, or {@code 01} and a 16-byte GUID. It is a prefix
 * of the payload, unless a header carries it.
 */
final class Framing {
    private static final int BY_NUMBER = 0;
    private static final int BY_GUID = 1;

    final SchemaId id;
    private final ByteBuffer mark;
    private final boolean inHeader;

    private Framing(byte[] bytes, boolean inHeader, String subject) throws BadRecord {
        this.mark = ByteBuffer.wrap(bytes);
        this.inHeader = inHeader;
        int kind = mark.hasRemaining() ? mark.get() : -1;
        if (kind == BY_NUMBER && mark.remaining() >= Integer.BYTES) {
            id = new SchemaId(mark.getInt(), null, subject);
        } else if (kind == BY_GUID && mark.remaining() >= 2 * Long.BYTES) {
            id = new SchemaId(0, new UUID(mark.getLong(), mark.getLong()), subject);
        } else {
            throw new BadRecord(BadRecord.Reason.MALFORMED, "The schema id is cut short or of an unknown kind");
        }
    }

    /** Returns the framing of a key or a value, or null if it has none. JSON never starts with either byte. */
    static @Nullable Framing of(String topic, boolean isKey, byte[] data, Headers headers) throws BadRecord {
        Header header = headers.lastHeader(isKey ? "__key_schema_id" : "__value_schema_id");
        byte[] inHeader = header == null ? null : header.value();
        if (inHeader == null && (data.length == 0 || (data[0] != BY_NUMBER && data[0] != BY_GUID))) {
            return null;
        }
        return new Framing(inHeader != null ? inHeader : data, inHeader != null, topic + (isKey ? "-key" : "-value"));
    }

    /** Reads Protobuf's path to the message type, which follows the id. */
    int[] messageIndexes() throws BadRecord {
        int count = mark.hasRemaining() ? varint() : 0;
        if (count > PayloadFormat.MAX_DEPTH) {
            throw BadRecord.tooDeep();
        }
        int[] indexes = new int[Math.max(1, count)];
        for (int i = 0; i < count; i++) {
            indexes[i] = varint();
        }
        return indexes;
    }

    /** Returns where the payload starts, given what has been read of the mark. */
    int payloadOffset() {
        return inHeader ? 0 : mark.position();
    }

    private int varint() throws BadRecord {
        int zigzag = 0;
        for (int shift = 0; shift < 28 && mark.hasRemaining(); shift += 7) {
            byte next = mark.get();
            zigzag |= (next & 0x7f) << shift;
            if (next >= 0 && zigzag % 2 == 0) {
                return zigzag / 2;
            }
            if (next >= 0) {
                break;
            }
        }
        throw new BadRecord(BadRecord.Reason.MALFORMED, "The Protobuf message indexes are cut short or out of range");
    }
}
