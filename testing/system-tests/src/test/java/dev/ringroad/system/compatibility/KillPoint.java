package dev.ringroad.system.compatibility;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.ringroad.testkit.BrokerProxy;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.Kafka;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;

/**
 * A place in a change at which to kill its command. Some steps last only milliseconds, so a proxy holds the request that
 * writes the step's plan until the command is dead, and then delivers or drops it.
 */
enum KillPoint {
    BEFORE_THE_GATE_IS_SHUT("shutting", "shutting"),
    AFTER_THE_GATE_IS_SHUT("announced", "shutting"),
    ANNOUNCED("announced", "announced"),
    SWITCHED("switched", "switched"),
    OPENING("opening", "opening");

    /** The step that the plan in force has once the command is dead. */
    final String stepLeft;

    private final String stepBeingWritten;

    KillPoint(String stepBeingWritten, String stepLeft) {
        this.stepBeingWritten = stepBeingWritten;
        this.stepLeft = stepLeft;
    }

    /** Runs a command whose broker is behind the proxy, and kills it here. */
    void runAndKill(ProcessBuilder command, BrokerProxy proxy) {
        Pattern plan = Pattern.compile("\nchange \\S+ \\S+ " + stepBeingWritten + " ");
        CompletableFuture<Boolean> reached = new CompletableFuture<>();
        CompletableFuture<Boolean> deliver = new CompletableFuture<>();
        proxy.filterRequests(request -> {
            boolean writesTheStep =
                    plan.matcher(new String(request.array(), ISO_8859_1)).find();
            return writesTheStep && reached.complete(true) ? deliver.join() : true;
        });
        try (ChildProcess child = new ChildProcess(command)) {
            await().atMost(Kafka.PATIENCE)
                    .until(() -> reached.isDone() || !child.process().isAlive());
            assertThat(reached).as(child.out() + child.err()).isDone();
        } finally {
            proxy.filterRequests(request -> true);
            deliver.complete(stepBeingWritten.equals(stepLeft));
        }
    }
}
