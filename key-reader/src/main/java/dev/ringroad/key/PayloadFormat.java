package dev.ringroad.key;

import com.fasterxml.jackson.core.JsonPointer;
import org.jspecify.annotations.Nullable;

/** A way of encoding a payload. Implementations are thread-safe, and take time and memory in proportion to the bytes. */
interface PayloadFormat {
    int MAX_DEPTH = 100;

    /**
     * Returns a field as the text of a key: a string as it is, a whole number in decimal, an enum or a boolean by name.
     * Returns null if the field is absent, null, or of another type.
     *
     * @param offset where the payload starts, after any framing
     */
    @Nullable
    String field(byte[] data, int offset, JsonPointer pointer) throws BadRecord;
}
