package dev.ringroad.ring;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;

/** {@link String#hashCode} of UTF-8 bytes. */
final class JavaStringHash {
    private JavaStringHash() {}

    /** No string gave a key that is not UTF-8. Each of its bytes counts as a character, which any language can copy. */
    static int hash(byte[] key) {
        int ofBytes = 0;
        boolean ascii = true;
        for (byte b : key) {
            ofBytes = 31 * ofBytes + (b & 0xff);
            ascii &= b >= 0;
        }
        if (ascii) {
            return ofBytes;
        }
        String text = new String(key, UTF_8);
        return Arrays.equals(text.getBytes(UTF_8), key) ? text.hashCode() : ofBytes;
    }
}
