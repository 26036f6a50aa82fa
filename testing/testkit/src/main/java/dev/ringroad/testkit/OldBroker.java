package dev.ringroad.testkit;

import java.util.Map;
import org.apache.kafka.common.Uuid;

/** The oldest Kafka that is supported, from the jars that the module old-broker gathers. */
public final class OldBroker implements Broker {
    private final String address = "127.0.0.1:" + FreePorts.next();
    private final KafkaProcess node;

    public OldBroker(Map<String, String> more) {
        Map<String, String> settings = Broker.singleNodeSettings(address, "PLAINTEXT");
        settings.putAll(more);
        String jars = ChildProcess.projectRoot().resolve("testing/old-broker/target/lib") + "/*";
        node = new KafkaProcess(jars, Uuid.randomUuid().toString(), settings);
        node.awaitAnswer(address);
    }

    @Override
    public String bootstrapServers() {
        return address;
    }

    @Override
    public void restart(Runnable whileDown) {
        node.kill();
        try {
            whileDown.run();
        } finally {
            node.start();
        }
        node.awaitAnswer(address);
    }

    @Override
    public void close() {
        node.close();
    }
}
