package dev.ringroad.managed.streams;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.ringroad.managed.state.Row;
import dev.ringroad.text.Failure;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Rows in a temporary file, which only this user may read and which goes when the process does. Not thread-safe. */
final class Spool implements AutoCloseable {
    private static final int WRITE_BUFFER = 64 << 10;
    private static final int READ_BUFFER = 16 << 10;
    private static final int NULL = -1;

    private final FileChannel file;
    private ByteBuffer unwritten = ByteBuffer.allocate(WRITE_BUFFER);
    private long written;

    /** A part of the file, from the position {@link #windowStart} on. */
    private ByteBuffer window = ByteBuffer.allocate(0);

    private long windowStart;

    Spool() {
        try {
            file = FileChannel.open(
                    Files.createTempFile("ringroad-", ".spool"),
                    StandardOpenOption.READ,
                    StandardOpenOption.WRITE,
                    StandardOpenOption.DELETE_ON_CLOSE);
        } catch (IOException e) {
            throw failure(e);
        }
    }

    /** Returns the row's position, which is higher than all before. */
    long append(Row row) {
        int most = 36
                + row.size()
                + row.headers().stream()
                        .mapToInt(header -> 8 + 2 * header.name().length())
                        .sum();
        if (most > unwritten.remaining()) {
            flush();
            unwritten = most > unwritten.capacity() ? ByteBuffer.allocate(most) : unwritten;
        }
        int start = unwritten.position();
        unwritten.putInt(0).putInt(row.partition()).putLong(row.offset()).putLong(row.timestamp());
        put(ByteBuffer.wrap(row.key()));
        put(row.value());
        unwritten.putInt(row.headers().size());
        for (Row.Header header : row.headers()) {
            put(ByteBuffer.wrap(header.name().getBytes(UTF_8)));
            put(header.value() == null ? null : ByteBuffer.wrap(header.value()));
        }
        unwritten.putInt(start, unwritten.position() - start);
        return written + start;
    }

    Row read(long position) {
        flush();
        ByteBuffer bytes = bytesAt(position, bytesAt(position, Integer.BYTES).getInt());
        int partition = bytes.position(Integer.BYTES).getInt();
        long offset = bytes.getLong();
        long timestamp = bytes.getLong();
        byte[] key = requireNonNull(get(bytes));
        byte[] value = get(bytes);
        List<Row.Header> headers = new ArrayList<>();
        for (int left = bytes.getInt(); left > 0; left--) {
            headers.add(new Row.Header(new String(requireNonNull(get(bytes)), UTF_8), get(bytes)));
        }
        return new Row(partition, offset, key, value == null ? null : ByteBuffer.wrap(value), timestamp, headers);
    }

    @Override
    public void close() {
        try {
            file.close();
        } catch (IOException e) {
            throw failure(e);
        }
    }

    private void put(@Nullable ByteBuffer bytes) {
        unwritten.putInt(bytes == null ? NULL : bytes.remaining());
        if (bytes != null) {
            unwritten.put(bytes.duplicate());
        }
    }

    private static byte @Nullable [] get(ByteBuffer from) {
        int length = from.getInt();
        if (length == NULL) {
            return null;
        }
        byte[] bytes = new byte[length];
        from.get(bytes);
        return bytes;
    }

    private void flush() {
        try {
            unwritten.flip();
            while (unwritten.hasRemaining()) {
                written += file.write(unwritten, written);
            }
            unwritten.clear();
        } catch (IOException e) {
            throw failure(e);
        }
    }

    private ByteBuffer bytesAt(long position, int length) {
        if (position < windowStart || position + length > windowStart + window.limit()) {
            windowStart = position;
            window = ByteBuffer.allocate((int) Math.min(Math.max(READ_BUFFER, length), written - position));
            try {
                while (window.hasRemaining()) {
                    if (file.read(window, position + window.position()) < 0) {
                        throw new EOFException();
                    }
                }
            } catch (IOException e) {
                throw failure(e);
            }
        }
        return window.slice((int) (position - windowStart), length);
    }

    private static Failure failure(IOException cause) {
        return new Failure(
                "Cannot keep the entries that move in " + System.getProperty("java.io.tmpdir") + ": "
                        + Failure.reason(cause) + ". Make room there, or set java.io.tmpdir in JAVA_OPTS",
                cause);
    }
}
