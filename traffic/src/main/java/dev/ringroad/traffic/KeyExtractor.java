package dev.ringroad.traffic;

import java.util.List;
import org.apache.kafka.common.header.Headers;
import org.jspecify.annotations.Nullable;

/** Gives the key by which a record is counted. Unless a method is overridden, that is the record's own key. */
public interface KeyExtractor {
    KeyExtractor RECORD_KEY = new KeyExtractor() {};

    /** Returns whether any record may get another key than its own. If not, no value needs to be looked at. */
    default boolean changesKeys() {
        return false;
    }

    default byte @Nullable [] key(String topic, byte @Nullable [] key, byte @Nullable [] value, Headers headers) {
        return key;
    }

    /** Returns a source's name, with the key that it was read by. */
    default String describe(String name) {
        return name;
    }

    /** Returns what the user should know once all is read. */
    default List<String> notes() {
        return List.of();
    }
}
