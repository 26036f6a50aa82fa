package dev.ringroad.router.monitor;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.ringroad.text.Failure;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;

/** Serves {@code /health/live}, {@code /health/ready} and {@code /metrics}. */
public final class HttpEndpoints implements AutoCloseable {

    private final HttpServer server;
    private final ExecutorService threads = Executors.newFixedThreadPool(4);

    /** The setting is what a user must change if the address is taken. */
    public HttpEndpoints(InetSocketAddress listen, String setting, HealthChecks checks, Supplier<String> metrics) {
        // A client that connects and says nothing would keep a thread for ever.
        System.getProperties().putIfAbsent("sun.net.httpserver.maxReqTime", "5");
        try {
            server = HttpServer.create(new InetSocketAddress(listen.getHostString(), listen.getPort()), 0);
        } catch (IOException e) {
            throw new Failure(
                    "Cannot listen on " + listen.getHostString() + ":" + listen.getPort() + ": " + Failure.reason(e)
                            + "; change " + setting,
                    e);
        }
        server.createContext("/", exchange -> {
            switch (exchange.getRequestURI().getPath()) {
                case "/health/live" -> health(exchange, checks.failing("live"));
                case "/health/ready" -> health(exchange, checks.failing("ready"));
                case "/metrics" -> reply(exchange, 200, "text/plain; version=0.0.4", metrics.get());
                default -> reply(exchange, 404, "text/plain", "Try /health/live, /health/ready or /metrics\n");
            }
        });
        server.setExecutor(threads);
        server.start();
    }

    @Override
    public void close() {
        server.stop(0);
        threads.shutdownNow();
    }

    private static void health(HttpExchange exchange, Map<String, String> problems) throws IOException {
        boolean up = problems.isEmpty();
        ObjectNode json = JsonNodeFactory.instance.objectNode().put("status", up ? "UP" : "DOWN");
        ObjectNode failing = json.putObject("failing");
        problems.forEach(failing::put);
        reply(exchange, up ? 200 : 503, "application/json", json + "\n");
    }

    private static void reply(HttpExchange exchange, int status, String type, String text) throws IOException {
        try (exchange) {
            byte[] body = text.getBytes(UTF_8);
            exchange.getResponseHeaders().set("Content-Type", type + "; charset=utf-8");
            if (exchange.getRequestMethod().equals("GET")) {
                exchange.sendResponseHeaders(status, body.length);
                exchange.getResponseBody().write(body);
            } else {
                exchange.getResponseHeaders().set("Allow", "GET, HEAD");
                exchange.sendResponseHeaders(exchange.getRequestMethod().equals("HEAD") ? status : 405, -1);
            }
        }
    }
}
