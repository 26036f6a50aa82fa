package dev.ringroad.cli.topics;

import dev.ringroad.cli.options.Signals;
import dev.ringroad.cli.watch.Watcher;
import dev.ringroad.managed.ManagedTopics;
import dev.ringroad.router.monitor.HttpEndpoints;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "watch",
        description =
                "Serve metrics of the managed topics until it is stopped. With --execute it also sizes them by a file.",
        footer = "  ringroad topics watch --bootstrap-server localhost:9092 --file topics.yaml --execute")
final class WatchCommand extends TopicsSubcommand {
    @Option(
            names = "--file",
            paramLabel = "FILE",
            description = "The topics to size, as YAML. It is read again when it changes.")
    private @Nullable Path file;

    @Option(
            names = "--port",
            paramLabel = "PORT",
            description = "Where to serve /metrics and the probes (default: ${DEFAULT-VALUE}).")
    private int port = 8080;

    @Option(
            names = "--host",
            paramLabel = "ADDRESS",
            description = "The address to listen on (default: ${DEFAULT-VALUE}).")
    private String host = "127.0.0.1";

    @Option(names = "--execute", description = "Grow, shrink and balance. Without it, it only logs what it would do.")
    private boolean execute;

    @Override
    int run(ManagedTopics managed) {
        refuse("to a service, which logs", "--json");
        if (port < 1 || port > 65_535) {
            throw usage("--port takes 1 to 65535, not " + port);
        }
        if (file == null ? execute : file.toString().equals("-")) {
            throw usage("Say what to size in a file that can be read again, with --file");
        }
        try (Watcher watcher = new Watcher(managed, file, execute);
                HttpEndpoints http = new HttpEndpoints(
                        InetSocketAddress.createUnresolved(host, port),
                        "--port or --host",
                        watcher.checks(),
                        watcher::scrape)) {
            Signals.onStop(watcher::requestStop);
            watcher.run();
        }
        return 0;
    }
}
