package dev.ringroad.testkit;

import java.io.Closeable;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.apache.kafka.common.protocol.ApiKeys;
import org.apache.kafka.common.protocol.Errors;
import org.jspecify.annotations.Nullable;

/** A proxy to a broker, on loopback, that can be cut as a network is: connections stay open, and nothing gets through. */
public final class Link implements AutoCloseable {
    // Places in a frame, which begins with its length.
    private static final int REQUEST_KIND = 4;
    private static final int REQUEST_ID = 8;
    private static final int ANSWER_ID = 4;
    private static final int END_TXN_ERROR = 13;
    private static final int FIRST_API = 11;
    private static final int API_BYTES = 7;

    private final ServerSocket server;
    private final int target;
    private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private volatile AtomicInteger commitsToFail = new AtomicInteger();
    private volatile @Nullable ApiKeys missing;
    private boolean cut;

    /** Listens on a free port, and forwards to the given one. */
    public Link(int target) {
        this.target = target;
        try {
            server = new ServerSocket(Scratch.freePort(), 200, InetAddress.getLoopbackAddress());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        threads.execute(this::accept);
    }

    int target() {
        return target;
    }

    public String address() {
        return "127.0.0.1:" + server.getLocalPort();
    }

    public synchronized void cut() {
        cut = true;
    }

    /** Lets through what waited, however late it now is. */
    public synchronized void heal() {
        cut = false;
        notifyAll();
    }

    /** Turns the answers to transactions' ends into UNKNOWN_SERVER_ERROR, while it can count one off. They do end. */
    public void failCommits(AtomicInteger count) {
        commitsToFail = count;
    }

    /** Tells clients that connect from now on that the broker does not offer a kind of request. */
    public void withhold(ApiKeys request) {
        missing = request;
    }

    @Override
    public void close() {
        end(server);
        sockets.forEach(this::end);
        threads.shutdownNow();
    }

    private void accept() {
        while (!server.isClosed()) {
            Socket near = null;
            try {
                near = server.accept();
                connect(near, new Socket(InetAddress.getLoopbackAddress(), target));
            } catch (IOException downOrClosed) {
                if (near != null) {
                    end(near);
                }
            }
        }
    }

    private void connect(Socket near, Socket far) throws IOException {
        for (Socket socket : List.of(near, far)) {
            socket.setTcpNoDelay(true);
            sockets.add(socket);
        }
        Map<Integer, Short> kinds = new ConcurrentHashMap<>();
        threads.execute(() ->
                carry(near, far, request -> kinds.put(request.getInt(REQUEST_ID), request.getShort(REQUEST_KIND))));
        threads.execute(() -> carry(far, near, answer -> {
            Short kind = kinds.remove(answer.getInt(ANSWER_ID));
            if (kind != null) {
                rewrite(kind, answer);
            }
        }));
    }

    private void rewrite(short kind, ByteBuffer answer) {
        ApiKeys withheld = missing;
        if (kind == ApiKeys.END_TXN.id && commitsToFail.getAndUpdate(left -> Math.max(0, left - 1)) > 0) {
            answer.putShort(END_TXN_ERROR, Errors.UNKNOWN_SERVER_ERROR.code());
        } else if (kind == ApiKeys.API_VERSIONS.id && withheld != null) {
            // The length of a compact array is one more than its count.
            int end = FIRST_API + (answer.get(FIRST_API - 1) - 1) * API_BYTES;
            for (int entry = FIRST_API; entry < end; entry += API_BYTES) {
                if (answer.getShort(entry) == withheld.id) {
                    answer.putShort(entry, Short.MAX_VALUE);
                }
            }
        }
    }

    private void carry(Socket from, Socket to, Consumer<ByteBuffer> onFrame) {
        try {
            DataInputStream in = new DataInputStream(from.getInputStream());
            try {
                while (true) {
                    int length = in.readInt();
                    ByteBuffer frame =
                            ByteBuffer.allocate(Integer.BYTES + length).putInt(length);
                    in.readFully(frame.array(), Integer.BYTES, length);
                    onFrame.accept(frame);
                    awaitWhole();
                    to.getOutputStream().write(frame.array());
                }
            } catch (EOFException hungUp) {
                awaitWhole();
            }
        } catch (IOException | InterruptedException ended) {
            // Either side may hang up at any time.
        } finally {
            end(from);
            end(to);
        }
    }

    private synchronized void awaitWhole() throws InterruptedException {
        while (cut) {
            wait();
        }
    }

    private void end(Closeable socket) {
        sockets.removeIf(socket::equals);
        try {
            socket.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
