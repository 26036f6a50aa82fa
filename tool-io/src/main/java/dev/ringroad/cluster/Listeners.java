package dev.ringroad.cluster;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.common.utils.Utils;

/** Tells a wrong address from a busy broker. The operating system accepts a connection however busy the broker is. */
final class Listeners {
    private static final int CONNECT_TIMEOUT_MS = 2_000;

    /** A name lookup has no time-out of its own. */
    private static final int LONGEST_WAIT_MS = 2 * CONNECT_TIMEOUT_MS;

    private Listeners() {}

    /** Returns whether any of the addresses in a {@code bootstrap.servers} accepts a connection. It tries all at once. */
    static boolean anyAccepts(String addresses) {
        CompletableFuture<Boolean> accepted = new CompletableFuture<>();
        List<CompletableFuture<Void>> attempts = new ArrayList<>();
        for (String address : addresses.split(",", -1)) {
            attempts.add(CompletableFuture.runAsync(
                    () -> {
                        if (accepts(address.strip())) {
                            accepted.complete(true);
                        }
                    },
                    Listeners::startDaemon));
        }
        var unused = CompletableFuture.allOf(attempts.toArray(CompletableFuture<?>[]::new))
                .handle((done, error) -> accepted.complete(false));
        return accepted.completeOnTimeout(false, LONGEST_WAIT_MS, TimeUnit.MILLISECONDS)
                .join();
    }

    private static boolean accepts(String address) {
        try {
            String host = Utils.getHost(address);
            Integer port = Utils.getPort(address);
            if (host == null || port == null) {
                return false;
            }
            for (InetAddress ip : InetAddress.getAllByName(host)) {
                if (accepts(new InetSocketAddress(ip, port))) {
                    return true;
                }
            }
            return false;
        } catch (IOException | IllegalArgumentException notAnAddress) {
            // Kafka's client says what is wrong with it.
            return false;
        }
    }

    private static boolean accepts(InetSocketAddress address) {
        try (Socket socket = new Socket(Proxy.NO_PROXY)) {
            socket.connect(address, CONNECT_TIMEOUT_MS);
            return true;
        } catch (IOException refusedOrSilent) {
            return false;
        }
    }

    private static void startDaemon(Runnable task) {
        Thread thread = new Thread(task, "ringroad-address-check");
        thread.setDaemon(true);
        thread.start();
    }
}
