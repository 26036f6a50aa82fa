package dev.ringroad.testkit;

import java.nio.file.Path;
import java.util.Locale;

/** A Kafka client in another language that Ringroad has an adapter for. {@code clients/setup} builds their drivers. */
public enum NonJavaClient {
    AIOKAFKA("python/.venv/bin/python", "python/tests/driver.py"),
    CONFLUENT_KAFKA("python/.venv/bin/python", "python/tests/driver.py"),
    KAFKA_PYTHON("python/.venv/bin/python", "python/tests/driver.py"),
    FRANZ_GO("go/target/driver", ""),
    KAFKA_GO("go/target/driver", ""),
    SARAMA("go/target/driver", ""),
    CONFLUENT_KAFKA_JAVASCRIPT("", "node/test/driver.js"),
    KAFKAJS("", "node/test/driver.js");

    private final String program;
    private final String script;

    NonJavaClient(String program, String script) {
        this.program = program;
        this.script = script;
    }

    /** Returns a path under {@code clients}. */
    public static Path path(String path) {
        return ChildProcess.projectRoot().resolve("clients").resolve(path);
    }

    /** Returns the command that runs its driver, of the build in a folder. */
    ProcessBuilder driver(Path home, String options) {
        Path clients = home.resolve("clients");
        Object command = program.isEmpty() ? "node" : clients.resolve(program);
        return script.isEmpty()
                ? ChildProcess.command(command, options)
                : ChildProcess.command(command, clients.resolve(script), options);
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
