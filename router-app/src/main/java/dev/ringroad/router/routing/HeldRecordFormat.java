package dev.ringroad.router.routing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.ringroad.router.handoff.RingVersion;
import dev.ringroad.router.routing.delivery.IncomingRecord;
import dev.ringroad.router.routing.delivery.RoutableRecord;
import dev.ringroad.text.Failure;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.jspecify.annotations.Nullable;

/** A held record as bytes, described in docs/internals/formats.md. A record that waits for its schema has no new key yet. */
final class HeldRecordFormat {
    private static final byte VERSION = 1;

    private HeldRecordFormat() {}

    static byte[] write(RoutableRecord keyed) {
        IncomingRecord record = keyed.record();
        Header[] headers = record.headers().toArray();
        List<byte @Nullable []> fields = new ArrayList<>(
                Arrays.asList(record.topic().getBytes(UTF_8), keyed.newKey(), record.key(), record.value()));
        for (Header header : headers) {
            fields.add(header.key().getBytes(UTF_8));
            fields.add(header.value());
        }
        int size = 1 + Integer.BYTES + 2 * Long.BYTES;
        for (byte[] field : fields) {
            size += Integer.BYTES + (field == null ? 0 : field.length);
        }
        ByteBuffer out = ByteBuffer.allocate(size)
                .put(VERSION)
                .putInt(record.partition())
                .putLong(record.offset())
                .putLong(record.timestamp());
        for (byte[] field : fields) {
            if (field == null) {
                out.putInt(-1);
            } else {
                out.putInt(field.length).put(field);
            }
        }
        return out.array();
    }

    static RoutableRecord read(byte[] bytes) {
        ByteBuffer in = ByteBuffer.wrap(bytes);
        checkVersion(in.get());
        int partition = in.getInt();
        long offset = in.getLong();
        long timestamp = in.getLong();
        String topic = text(in);
        byte[] newKey = field(in);
        IncomingRecord record =
                new IncomingRecord(topic, partition, offset, timestamp, field(in), field(in), new RecordHeaders());
        while (in.hasRemaining()) {
            record.headers().add(text(in), field(in));
        }
        return new RoutableRecord(record, newKey);
    }

    static byte[] write(RingVersion version) {
        return ByteBuffer.allocate(1 + 2 * Long.BYTES)
                .put(VERSION)
                .putLong(version.restoredAt())
                .putLong(version.epoch())
                .array();
    }

    static RingVersion readVersion(byte[] bytes) {
        ByteBuffer in = ByteBuffer.wrap(bytes);
        checkVersion(in.get());
        return new RingVersion(in.getLong(), in.getLong());
    }

    static void checkVersion(byte version) {
        if (version != VERSION) {
            throw new Failure("Held records are stored in format version " + version + ", and this Ringroad reads "
                    + VERSION + "; upgrade Ringroad");
        }
    }

    private static String text(ByteBuffer in) {
        return new String(requireNonNull(field(in)), UTF_8);
    }

    private static byte @Nullable [] field(ByteBuffer in) {
        int length = in.getInt();
        if (length < 0) {
            return null;
        }
        byte[] field = new byte[length];
        in.get(field);
        return field;
    }
}
