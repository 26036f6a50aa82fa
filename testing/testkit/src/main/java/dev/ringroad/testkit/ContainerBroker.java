package dev.ringroad.testkit;

import static org.awaitility.Awaitility.await;

import java.util.List;
import java.util.Locale;
import org.apache.kafka.clients.admin.Admin;
import org.testcontainers.kafka.KafkaContainer;

/** Apache Kafka's own image, through Testcontainers. {@code mvn verify -Pdocker} runs the integration tests on it. */
final class ContainerBroker implements Broker {
    private final int port = FreePorts.next();
    private final KafkaContainer container;

    ContainerBroker(String image) {
        container = new KafkaContainer(image);
        SINGLE_NODE.forEach((name, value) ->
                container.withEnv("KAFKA_" + name.toUpperCase(Locale.ROOT).replace('.', '_'), value));
        // A fixed port, because Docker would pick another on a restart.
        container.setPortBindings(List.of("127.0.0.1:" + port + ":9092"));
        container.start();
    }

    @Override
    public String bootstrapServers() {
        return "127.0.0.1:" + port;
    }

    @Override
    public void restart(Runnable whileDown) {
        container.getDockerClient().stopContainerCmd(container.getContainerId()).exec();
        try {
            whileDown.run();
        } finally {
            container
                    .getDockerClient()
                    .startContainerCmd(container.getContainerId())
                    .exec();
        }
        try (Admin admin = Admin.create(clientSettings())) {
            await().atMost(Kafka.PATIENCE)
                    .ignoreExceptions()
                    .until(() -> !Kafka.join(admin.describeCluster().nodes()).isEmpty());
        }
    }

    @Override
    public void close() {
        container.stop();
    }
}
