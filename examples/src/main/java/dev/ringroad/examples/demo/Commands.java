package dev.ringroad.examples.demo;

import static java.util.stream.Collectors.joining;

import dev.ringroad.cli.Ringroad;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.text.Failure;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;

/** Runs the {@code topics} commands, and shows each as it would be typed. */
final class Commands {
    private Commands() {}

    static void run(Kafka kafka, PrintWriter out, String... args) {
        List<String> words = new ArrayList<>(
                List.of("topics", args[0], "--bootstrap-server", kafka.broker().bootstrapServers()));
        words.addAll(List.of(args).subList(1, args.length));
        out.println("$ bin/ringroad "
                + words.stream()
                        .map(word -> word.contains(" ") ? "'" + word + "'" : word)
                        .collect(joining(" ")));
        if (Ringroad.run(words.toArray(String[]::new), out, out) != 0) {
            throw new Failure("ringroad topics " + args[0] + " failed");
        }
        out.println();
    }
}
