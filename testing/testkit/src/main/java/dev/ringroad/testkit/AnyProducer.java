package dev.ringroad.testkit;

import org.jspecify.annotations.Nullable;

/** A producer of any client, so that one test can hold Java and the other languages to the same rule. */
public interface AnyProducer {
    /** Hands a record to the client. If it fails, the next {@link #flush} says so. */
    void send(String topic, byte @Nullable [] key, byte[] value);

    /** Waits for the brokers, and throws if a record since the last flush was not written. */
    void flush();
}
