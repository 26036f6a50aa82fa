package dev.ringroad.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpServer;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.HttpURLConnection;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Function;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/** An HTTP server on loopback, for what a real registry or worker cannot be made to do here. */
public final class StubHttpServer implements AutoCloseable {
    /** A request: its path with the query, and its Authorization header or "". */
    public record Request(String path, String authorization) {}

    /** A status and a body. */
    public record Reply(int status, String body) {
        public static final Reply JSON_SCHEMA = new Reply(200, "{\"schemaType\":\"JSON\",\"schema\":\"{}\"}");
        public static final Reply NO_SCHEMA = new Reply(404, "{\"error_code\":40403}");
        public static final Reply DOWN = new Reply(503, "<html>Service Unavailable</html>");
    }

    private final HttpServer server;
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final List<Request> requests = Collections.synchronizedList(new ArrayList<>());
    private volatile Function<Request, Reply> handler;

    public StubHttpServer(Function<Request, Reply> first) {
        this(first, null);
    }

    public StubHttpServer(Function<Request, Reply> first, @Nullable SSLContext tls) {
        handler = first;
        try {
            server = listen(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), tls);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        server.createContext("/", exchange -> {
            try (exchange) {
                Request request = new Request(
                        exchange.getRequestURI().toString(),
                        Objects.toString(exchange.getRequestHeaders().getFirst("Authorization"), ""));
                requests.add(request);
                Reply reply = handler.apply(request);
                byte[] body = reply.body().getBytes(UTF_8);
                exchange.getResponseHeaders().set("Connection", "close");
                exchange.sendResponseHeaders(reply.status(), body.length);
                exchange.getResponseBody().write(body);
            }
        });
        server.setExecutor(threads);
        server.start();
    }

    /** Fetches a URL. */
    public static Reply get(String url) throws IOException {
        HttpURLConnection connection =
                (HttpURLConnection) URI.create(url).toURL().openConnection();
        int status = connection.getResponseCode();
        try (InputStream body = status < 400 ? connection.getInputStream() : connection.getErrorStream()) {
            return new Reply(status, new String(body.readAllBytes(), UTF_8));
        }
    }

    public void answer(Function<Request, Reply> next) {
        handler = next;
    }

    public String url() {
        return (server instanceof HttpsServer ? "https" : "http") + "://127.0.0.1:"
                + server.getAddress().getPort();
    }

    public List<Request> requests() {
        return List.copyOf(requests);
    }

    @Override
    public void close() {
        server.stop(0);
        threads.shutdownNow();
    }

    private static HttpServer listen(InetSocketAddress address, @Nullable SSLContext tls) throws IOException {
        if (tls == null) {
            return HttpServer.create(address, 0);
        }
        HttpsServer secure = HttpsServer.create(address, 0);
        secure.setHttpsConfigurator(new HttpsConfigurator(tls));
        return secure;
    }
}
