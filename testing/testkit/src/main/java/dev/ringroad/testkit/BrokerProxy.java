package dev.ringroad.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;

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
import java.util.function.Predicate;

/** A proxy to a broker, on loopback, that can be cut as a network is: connections stay open, and nothing gets through. */
public final class BrokerProxy implements AutoCloseable {
    // Places in a frame, which begins with its length.
    private static final int REQUEST_API_KEY = 4;
    private static final int REQUEST_CORRELATION_ID = 8;
    private static final int REQUEST_CLIENT_ID = 12;
    private static final int RESPONSE_CORRELATION_ID = 4;

    private final ServerSocket server;
    private final int target;
    private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final ResponseRewriter responses = new ResponseRewriter();
    private volatile Predicate<ByteBuffer> requestFilter = request -> true;
    private boolean cut;

    /** Listens on a free port, and forwards to the given one. */
    public BrokerProxy(int target) {
        this.target = target;
        try {
            server = new ServerSocket(FreePorts.next(), 200, InetAddress.getLoopbackAddress());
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

    /** Shows each request's frame to a filter, which may take its time. A request that it refuses is lost. */
    public void filterRequests(Predicate<ByteBuffer> filter) {
        requestFilter = filter;
    }

    public static short apiKey(ByteBuffer request) {
        return request.getShort(REQUEST_API_KEY);
    }

    /** Returns the client id in a request's frame. */
    public static String clientId(ByteBuffer request) {
        byte[] clientId = new byte[Math.max(0, request.getShort(REQUEST_CLIENT_ID))];
        request.get(REQUEST_CLIENT_ID + Short.BYTES, clientId);
        return new String(clientId, UTF_8);
    }

    public ResponseRewriter responses() {
        return responses;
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
        Map<Integer, Short> apiKeys = new ConcurrentHashMap<>();
        threads.execute(() -> carry(near, far, request -> {
            apiKeys.put(request.getInt(REQUEST_CORRELATION_ID), apiKey(request));
            return requestFilter.test(request);
        }));
        threads.execute(() -> carry(far, near, response -> {
            Short apiKey = apiKeys.remove(response.getInt(RESPONSE_CORRELATION_ID));
            if (apiKey != null) {
                responses.rewrite(apiKey, response);
            }
            return true;
        }));
    }

    private void carry(Socket from, Socket to, Predicate<ByteBuffer> passes) {
        try {
            DataInputStream in = new DataInputStream(from.getInputStream());
            try {
                while (true) {
                    int length = in.readInt();
                    ByteBuffer frame =
                            ByteBuffer.allocate(Integer.BYTES + length).putInt(length);
                    in.readFully(frame.array(), Integer.BYTES, length);
                    if (passes.test(frame)) {
                        awaitHealed();
                        to.getOutputStream().write(frame.array());
                    }
                }
            } catch (EOFException hungUp) {
                awaitHealed();
            }
        } catch (IOException | InterruptedException ended) {
            // Either side may hang up at any time.
        } finally {
            end(from);
            end(to);
        }
    }

    private synchronized void awaitHealed() throws InterruptedException {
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
