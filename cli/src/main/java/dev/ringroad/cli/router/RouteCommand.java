package dev.ringroad.cli.router;

import dev.ringroad.cli.options.RouterOptions;
import dev.ringroad.cli.options.Signals;
import dev.ringroad.cli.options.Subcommand;
import dev.ringroad.router.Router;
import dev.ringroad.settings.Problems;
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
public final class RouteCommand extends Subcommand {
    @Mixin
    private RouterOptions options = new RouterOptions();

    @Option(
            names = "--create-topics",
            description = "Create missing worker and dead-letter topics, with the cluster's default partition count.")
    private boolean createTopics;

    @Override
    public Integer call() {
        Problems problems = new Problems();
        try (Router router = Router.start(options.load(problems), problems, createTopics)) {
            Signals.onStop(router::requestStop);
            router.awaitEnd();
        }
        return 0;
    }
}
