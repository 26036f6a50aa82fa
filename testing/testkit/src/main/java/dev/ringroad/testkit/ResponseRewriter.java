package dev.ringroad.testkit;

import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.kafka.common.protocol.ApiKeys;
import org.apache.kafka.common.protocol.Errors;
import org.jspecify.annotations.Nullable;

/** Changes the responses that pass a {@link BrokerProxy} into ones that a healthy broker does not give. Thread-safe. */
public final class ResponseRewriter {
    // Places in a response's frame, which begins with its length.
    private static final int END_TXN_ERROR = 13;
    private static final int FIRST_API = 11;
    private static final int API_BYTES = 7;

    private volatile AtomicInteger commitsToFail = new AtomicInteger();
    private volatile @Nullable ApiKeys missing;

    ResponseRewriter() {}

    /** Turns the responses to EndTxn into UNKNOWN_SERVER_ERROR, while it can count one off. The transactions do end. */
    public void failCommits(AtomicInteger count) {
        commitsToFail = count;
    }

    /** Tells clients that connect from now on that the broker does not offer a kind of request. */
    public void withhold(ApiKeys request) {
        missing = request;
    }

    void rewrite(short apiKey, ByteBuffer response) {
        ApiKeys withheld = missing;
        if (apiKey == ApiKeys.END_TXN.id && commitsToFail.getAndUpdate(left -> Math.max(0, left - 1)) > 0) {
            response.putShort(END_TXN_ERROR, Errors.UNKNOWN_SERVER_ERROR.code());
        } else if (apiKey == ApiKeys.API_VERSIONS.id && withheld != null) {
            // The length of a compact array is one more than its count.
            int end = FIRST_API + (response.get(FIRST_API - 1) - 1) * API_BYTES;
            for (int entry = FIRST_API; entry < end; entry += API_BYTES) {
                if (response.getShort(entry) == withheld.id) {
                    response.putShort(entry, Short.MAX_VALUE);
                }
            }
        }
    }
}
