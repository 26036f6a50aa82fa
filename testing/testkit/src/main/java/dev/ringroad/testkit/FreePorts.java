package dev.ringroad.testkit;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.concurrent.atomic.AtomicInteger;

/** Loopback ports for the servers that a test starts. */
public final class FreePorts {
    /** Each process starts at a place of its own. */
    private static final AtomicInteger NEXT_PORT =
            new AtomicInteger((int) (ProcessHandle.current().pid() * 997 % 20_000));

    private FreePorts() {}

    /** Returns a free loopback port, from below the range that outgoing connections could take it out of. */
    public static int next() {
        for (int attempt = 1; ; attempt++) {
            int port = 10_000 + NEXT_PORT.getAndIncrement() % 20_000;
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
