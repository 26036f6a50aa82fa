package dev.ringroad.replay.source;

import dev.ringroad.key.BadRecord;
import dev.ringroad.key.KeyReader;
import dev.ringroad.registry.Registry;
import dev.ringroad.text.Failure;
import dev.ringroad.text.Figures;
import dev.ringroad.traffic.KeyExtractor;
import java.util.List;
import org.apache.kafka.common.header.Headers;
import org.jspecify.annotations.Nullable;

/** Reads keys as the router would, and counts the records that it would send to the dead-letter topic. */
public final class Rekeying implements KeyExtractor {
    private final KeyReader reader;
    private final boolean fallBackToRecordKey;
    private long unreadable;
    private String firstProblem = "";

    public Rekeying(KeyReader reader, boolean fallBackToRecordKey) {
        this.reader = reader;
        this.fallBackToRecordKey = fallBackToRecordKey;
    }

    public KeyReader reader() {
        return reader;
    }

    public boolean needsRecordKey() {
        return fallBackToRecordKey || reader.spec().needsRecordKey();
    }

    @Override
    public boolean changesKeys() {
        return !reader.spec().isRecordKey();
    }

    @Override
    public byte @Nullable [] key(String topic, byte @Nullable [] key, byte @Nullable [] value, Headers headers) {
        try {
            byte[] found = reader.read(topic, key, value, headers);
            return found == null && fallBackToRecordKey ? key : found;
        } catch (Registry.Unavailable e) {
            throw new Failure(Failure.reason(e), e);
        } catch (BadRecord e) {
            if (unreadable++ == 0) {
                firstProblem = String.valueOf(e.getMessage());
            }
            return null;
        }
    }

    @Override
    public String describe(String name) {
        return changesKeys() ? name + ", keyed by " + reader.spec() : name;
    }

    @Override
    public List<String> notes() {
        return unreadable == 0
                ? List.of()
                : List.of(Figures.count(unreadable, "record")
                        + " could not be read, and count as having no key. The first: " + firstProblem);
    }
}
