package dev.ringroad.cli;

import dev.ringroad.router.Router;
import dev.ringroad.router.config.Problems;
import java.util.concurrent.atomic.AtomicBoolean;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "route",
        description = "Run the router until it is stopped. Start more instances to share the load.",
        footer = {
            "  ringroad route --config router.properties --create-topics",
            "  RINGROAD_ROUTER_HTTP_LISTEN=127.0.0.1:8080 ringroad route --config router.properties"
        })
final class RouteCommand extends Subcommand {
    @Mixin
    private RouterOptions options = new RouterOptions();

    @Option(
            names = "--create-topics",
            description = "Create missing worker and dead-letter topics, with the cluster's defaults.")
    private boolean createTopics;

    @Override
    public Integer call() {
        Problems problems = new Problems();
        Router router = Router.start(options.load(problems), problems, createTopics);
        AtomicBoolean ended = new AtomicBoolean();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            if (ended.compareAndSet(false, true)) {
                router.close();
                // Asked to stop and did: without this, the JVM would report the signal as a failure.
                Runtime.getRuntime().halt(0);
            }
        }));
        try {
            router.awaitEnd();
            return 0;
        } finally {
            if (ended.compareAndSet(false, true)) {
                router.close();
            }
        }
    }
}
