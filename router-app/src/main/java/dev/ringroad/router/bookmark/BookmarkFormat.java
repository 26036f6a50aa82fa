package dev.ringroad.router.bookmark;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ringroad.text.Failure;
import java.io.IOException;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** All bookmarks, by topic, as one JSON object. docs/internals/formats.md describes it. Fields that it does not know are ignored. */
final class BookmarkFormat {
    private static final int VERSION = 1;
    private static final ObjectMapper JSON = new ObjectMapper()
            .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
            .enable(DeserializationFeature.FAIL_ON_NULL_CREATOR_PROPERTIES);

    private record Stored(int version, SortedMap<String, Bookmark> topics) {}

    private BookmarkFormat() {}

    static byte[] write(Map<String, Bookmark> bookmarks) {
        return JSON.valueToTree(new Stored(VERSION, new TreeMap<>(bookmarks)))
                .toString()
                .getBytes(UTF_8);
    }

    /** Reads a record. One that is damaged says nothing, and the routers write over it. */
    static Map<String, Bookmark> read(byte @Nullable [] bytes) {
        try {
            JsonNode json = JSON.readTree(bytes == null ? new byte[0] : bytes);
            int version = json.path("version").intValue();
            if (version > VERSION) {
                throw new Failure("Bookmarks are stored in format version " + version
                        + ", and this Ringroad reads up to " + VERSION + "; upgrade Ringroad");
            }
            return version == VERSION ? JSON.treeToValue(json, Stored.class).topics() : Map.of();
        } catch (IOException e) {
            return Map.of();
        }
    }
}
