package dev.ringroad.testkit;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;

/**
 * A test record's value: {@code {"id":"key-7","n":3,"at":12345}}.
 *
 * @param number its number among the records of its key
 * @param sentAt {@link System#nanoTime} when it was made
 */
public record NumberedMessage(String key, int number, long sentAt) {
    public byte[] bytes(byte[] prefix) {
        byte[] json = ("{\"id\":\"" + key + "\",\"n\":" + number + ",\"at\":" + sentAt + "}").getBytes(UTF_8);
        return ByteBuffer.allocate(prefix.length + json.length)
                .put(prefix)
                .put(json)
                .array();
    }

    public static NumberedMessage parse(byte[] value) {
        String text = new String(value, ISO_8859_1);
        int key = text.indexOf("{\"id\":\"") + 7;
        int number = text.indexOf("\",\"n\":", key);
        int at = text.indexOf(",\"at\":", number);
        return new NumberedMessage(
                text.substring(key, number),
                Integer.parseInt(text, number + 6, at, 10),
                Long.parseLong(text, at + 6, text.indexOf('}', at), 10));
    }
}
