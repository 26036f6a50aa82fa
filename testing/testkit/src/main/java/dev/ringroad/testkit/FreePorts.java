package dev.ringroad.testkit;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.concurrent.atomic.AtomicInteger;

/** Loopback ports for the servers that a test starts. */
public final class FreePorts {
    private static final int RANGE = 10_000;

    /** A port is free until its server binds it, and while that is killed. So CI's two JVMs keep to a range each. */
    private static final int FIRST_PORT = Integer.getInteger("fork.number", 1) % 2 == 1 ? 10_000 : 20_000;

    /** Each process starts at a place of its own. */
    private static final AtomicInteger NEXT_PORT =
            new AtomicInteger((int) (ProcessHandle.current().pid() * 997 % RANGE));

    private FreePorts() {}

    /** Returns a free loopback port, from below the range that outgoing connections could take it out of. */
    public static int next() {
        for (int attempt = 1; ; attempt++) {
            int port = FIRST_PORT + NEXT_PORT.getAndIncrement() % RANGE;
            try (ServerSocket socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
                return socket.getLocalPort();
            } catch (IOException e) {
                if (attempt == 100) {
                    throw new UncheckedIOException(e);
                }
            }
        }
    }
}
