package dev.ringroad.router;

import dev.ringroad.ring.Ring;
import dev.ringroad.router.cluster.Brokers;
import dev.ringroad.router.config.Problems;
import dev.ringroad.router.config.RouterConfig;
import dev.ringroad.router.delivery.Dispatcher;
import dev.ringroad.router.delivery.TopicLimits;
import dev.ringroad.router.key.KeyReader;
import dev.ringroad.router.stream.RouteTopology;
import java.time.Clock;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse;

/** One running instance of the router. */
public final class Router implements AutoCloseable {
    private final Brokers brokers;
    private final KafkaStreams streams;
    private final CompletableFuture<Boolean> end = new CompletableFuture<>();

    private Router(RouterConfig config, Brokers brokers) {
        this.brokers = brokers;
        Clock clock = Clock.systemUTC();
        Dispatcher dispatcher = new Dispatcher(
                config,
                new KeyReader(config.key()),
                new TopicLimits(brokers::topicSettings, config.kafka(), clock),
                clock);
        streams = new KafkaStreams(
                RouteTopology.of(config, Ring.ofWorkers(config.layout(), config.workers()), dispatcher),
                config.kafka().streams());
        streams.setUncaughtExceptionHandler(error -> {
            end.completeExceptionally(error);
            return StreamThreadExceptionResponse.SHUTDOWN_CLIENT;
        });
        streams.start();
    }

    /** Checks the cluster and starts routing. */
    public static Router start(RouterConfig config, Problems problems, boolean createTopics) {
        if (!config.kafka().usable()) {
            problems.throwIfAny();
        }
        Brokers brokers = config.kafka().connect();
        Preflight.check(config, config.workers(), brokers, createTopics, problems);
        return new Router(config, brokers);
    }

    /** Waits until the router is closed, or throws the error that stopped it. */
    public void awaitEnd() {
        brokers.await(end, "route");
    }

    @Override
    public void close() {
        streams.close();
        brokers.close();
        end.complete(true);
    }
}
