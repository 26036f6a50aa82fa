package dev.ringroad.managed.state;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A record of a compacted topic.
 *
 * @param value null in a tombstone. As it is read, it is a view that keeps a whole fetch in memory.
 */
@SuppressWarnings("ArrayRecordComponent")
public record Row(
        int partition, long offset, byte[] key, @Nullable ByteBuffer value, long timestamp, List<Header> headers) {
    public static final String COPY_HEADER = "ringroad.copy";

    /** One of its headers. */
    public record Header(String name, byte @Nullable [] value) {}

    /** Returns the bytes of its key, value and headers. */
    public int size() {
        int size = key.length + (value == null ? 0 : value.remaining());
        for (Header header : headers) {
            size += header.name.length() + (header.value == null ? 0 : header.value.length);
        }
        return size;
    }

    public boolean isCopy() {
        return headers.stream().anyMatch(header -> header.name.equals(COPY_HEADER));
    }

    /** Returns the same row with a value of its own. */
    public Row detached() {
        ByteBuffer own = value == null
                ? null
                : ByteBuffer.allocate(value.remaining()).put(value.duplicate()).flip();
        return new Row(partition, offset, key, own, timestamp, headers);
    }

    /** Returns its copy for a partition, which has no offset yet. */
    public Row copyTo(int home) {
        List<Header> marked = new ArrayList<>(headers);
        marked.removeIf(header -> header.name.equals(COPY_HEADER));
        marked.add(new Header(COPY_HEADER, (partition + ":" + offset).getBytes(UTF_8)));
        return new Row(home, -1, key, value, timestamp, marked);
    }
}
