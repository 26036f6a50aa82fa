package dev.ringroad.examples.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.key.KeySpec;
import dev.ringroad.router.Router;
import dev.ringroad.testkit.CheckedWorker;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.TempFolders;
import dev.ringroad.text.Failure;
import dev.ringroad.text.Printable;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.kafka.common.config.ConfigException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Tells Ringroad's story on a throwaway broker. Every figure is measured as it runs. */
@Command(
        name = "examples/demo",
        description =
                "Shows Ringroad at work on a throwaway Kafka broker. It builds first, unless the first argument is --no-build.")
public final class Demo implements Callable<Integer> {
    private final Deque<Runnable> cleanUp = new ArrayDeque<>();
    private final PrintWriter out = new PrintWriter(System.out, true, UTF_8);
    private volatile boolean stopping;

    @Option(names = "--input", paramLabel = "FILE", description = "Your own events, one JSON value a line.")
    private @Nullable Path input;

    @Option(names = "--key", paramLabel = "value:/POINTER", description = "Where each event's key lies.")
    private @Nullable String key;

    @Option(names = "--seed", description = "The seed of the generated events (default: ${DEFAULT-VALUE}).")
    private long seed = 1;

    @Option(names = "--keep", description = "Leave the broker and the router up until Ctrl-C.")
    private boolean keep;

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            description = "Show this help.")
    @SuppressWarnings("unused")
    private boolean help;

    private Demo() {}

    public static void main(String[] args) {
        Demo demo = new Demo();
        Runtime.getRuntime().addShutdownHook(new Thread(demo::stop));
        // The broker's threads would keep the JVM alive after an Error.
        Thread.currentThread().setUncaughtExceptionHandler((thread, error) -> {
            error.printStackTrace(new PrintWriter(System.err, true, UTF_8));
            System.exit(1);
        });
        System.exit(new CommandLine(demo)
                .setExecutionExceptionHandler((error, command, parsed) -> {
                    if (!demo.stopping) {
                        command.getErr().println("demo: " + Printable.escape(Failure.reason(error)));
                    }
                    return error instanceof ConfigException ? 2 : 1;
                })
                .execute(args));
    }

    @Override
    public Integer call() throws IOException {
        Events events = events();
        Path folder = start(() -> TempFolders.create("ringroad-demo-"), TempFolders::delete);
        Kafka kafka = start(() -> new Kafka(new InProcessBroker()), Kafka::close);
        out.printf(
                "Ringroad on a real Kafka broker at %s, with %s.%n%n",
                kafka.broker().bootstrapServers(), input == null ? "events of seed " + seed : input);
        new LiveStory(kafka, out).tell();
        new CountStory(kafka, out, folder).tell();
        out.printf("Now replay and the router, step by step.%n%n");
        new ResizeStory(kafka, events, out).tell();
        RoutingStory routing = new RoutingStory(kafka, events, out, folder);
        Router router = start(routing::start, Router::close);
        routing.tell();
        List<String> four = routing.fourWorkers();
        four.stream()
                .map(topic -> start(() -> routing.worker(topic), CheckedWorker::close))
                .toList()
                .forEach(CheckedWorker::awaitAssigned);
        routing.tellHandoff(four);
        if (keep) {
            out.println();
            out.println("The broker, the router and the workers stay up until Ctrl-C. In another terminal, try:");
            out.println("  bin/ringroad replay --bootstrap-server "
                    + kafka.broker().bootstrapServers() + " --topic orders --to-partitions 16");
            out.println("  bin/ringroad topics status --bootstrap-server "
                    + kafka.broker().bootstrapServers());
            out.println("  bin/ringroad workers status --config " + routing.settings());
            router.awaitEnd();
        }
        return 0;
    }

    private Events events() {
        if (input == null && key == null) {
            return Events.generate(seed);
        }
        try {
            if (input != null && key != null && KeySpec.parse(key).needsOnlyValue()) {
                return Events.read(input, KeySpec.parse(key));
            }
        } catch (IllegalArgumentException e) {
            throw new ConfigException("--key: " + e.getMessage());
        }
        throw new ConfigException("Give both --input FILE and --key value:/pointer, or neither");
    }

    /** Holds the lock while something starts, so that Ctrl-C waits and then stops that too. */
    private synchronized <T> T start(Supplier<T> start, Consumer<T> stop) {
        if (stopping) {
            throw new Failure("Interrupted");
        }
        T started = start.get();
        cleanUp.push(() -> stop.accept(started));
        return started;
    }

    private synchronized void stop() {
        stopping = true;
        cleanUp.forEach(Runnable::run);
    }
}
