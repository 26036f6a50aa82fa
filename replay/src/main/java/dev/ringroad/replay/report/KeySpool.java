package dev.ringroad.replay.report;

import dev.ringroad.ring.ModuloHash;
import dev.ringroad.text.Failure;
import dev.ringroad.traffic.Source;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Keeps every key's bytes on disk, for a list of moved keys that is complete whatever the memory. Keys go into files by
 * hash, and are made distinct one file at a time.
 */
public final class KeySpool implements Source.Sink, Closeable {
    private static final int FILES = 128;
    private static final int RECENT = 1 << 14;
    private static final int MAX_RECENT_KEY = 512;
    private static final long BYTES_PER_PASS = 8 << 20;

    /** Takes a key, and the partition of its newest record. */
    public interface Visitor {
        void visit(byte[] key, int partition) throws IOException;
    }

    private record Sighting(byte[] key, int partition, long timestamp) {
        /** The same order as the counts use. */
        static Sighting newer(Sighting a, Sighting b) {
            return (a.timestamp != b.timestamp ? a.timestamp > b.timestamp : a.partition > b.partition) ? a : b;
        }
    }

    private final List<FileChannel> files = new ArrayList<>();
    private final List<DataOutputStream> outs = new ArrayList<>();
    private final long[] counts = new long[FILES];

    /** Keys seen lately, so that a hot one is not written for each of its records. */
    private final @Nullable Sighting[] recent = new Sighting[RECENT];

    /** Opens its files in the given folder. They vanish when it closes or the process ends. */
    public KeySpool(Path folder) throws IOException {
        for (int i = 0; i < FILES; i++) {
            FileChannel file = FileChannel.open(
                    Files.createTempFile(folder, ".ringroad-keys-", ""),
                    StandardOpenOption.READ,
                    StandardOpenOption.WRITE,
                    StandardOpenOption.DELETE_ON_CLOSE);
            files.add(file);
            outs.add(new DataOutputStream(new BufferedOutputStream(Channels.newOutputStream(file), 1 << 15)));
        }
    }

    @Override
    public void accept(byte @Nullable [] key, int partition, long bytes, long timestamp) {
        if (key == null) {
            return;
        }
        Sighting seen = new Sighting(key, partition, Math.max(0, timestamp));
        int index = hash(key) % RECENT;
        Sighting last = recent[index];
        if (key.length > MAX_RECENT_KEY) {
            write(seen);
        } else if (last != null && Arrays.equals(last.key, key)) {
            recent[index] = Sighting.newer(last, seen);
        } else {
            write(last);
            recent[index] = seen;
        }
    }

    /** Visits each distinct key once. */
    public void forEach(Visitor visitor) throws IOException {
        Arrays.stream(recent).forEach(this::write);
        Arrays.fill(recent, null);
        for (int file = 0; file < FILES; file++) {
            outs.get(file).flush();
            long passes = files.get(file).size() / BYTES_PER_PASS + 1;
            for (int pass = 0; pass < passes; pass++) {
                for (Sighting seen : distinct(file, pass, passes)) {
                    visitor.visit(seen.key, seen.partition);
                }
            }
        }
    }

    @Override
    public void close() throws IOException {
        for (FileChannel file : files) {
            file.close();
        }
    }

    private Collection<Sighting> distinct(int file, int pass, long passes) throws IOException {
        DataInputStream in = new DataInputStream(
                new BufferedInputStream(Channels.newInputStream(files.get(file).position(0)), 1 << 16));
        Map<ByteBuffer, Sighting> newest = new LinkedHashMap<>();
        for (long i = 0; i < counts[file]; i++) {
            Sighting seen = new Sighting(in.readNBytes(in.readInt()), in.readInt(), in.readLong());
            if (hash(seen.key) / FILES % passes == pass) {
                newest.merge(ByteBuffer.wrap(seen.key), seen, Sighting::newer);
            }
        }
        return newest.values();
    }

    private void write(@Nullable Sighting seen) {
        if (seen == null) {
            return;
        }
        int file = hash(seen.key) % FILES;
        DataOutputStream out = outs.get(file);
        try {
            out.writeInt(seen.key.length);
            out.write(seen.key);
            out.writeInt(seen.partition);
            out.writeLong(seen.timestamp);
            counts[file]++;
        } catch (IOException e) {
            throw Failure.of("Cannot keep the keys on disk", e);
        }
    }

    private static int hash(byte[] key) {
        return ModuloHash.MURMUR2.hash(key) & Integer.MAX_VALUE;
    }
}
