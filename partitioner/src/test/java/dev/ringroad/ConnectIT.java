package dev.ringroad;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.testkit.Child;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A source connector in a real Connect worker. */
class ConnectIT {
    private final Kafka kafka = Kafka.shared();

    @Test
    void aSourceConnectorWritesByTheRing(@TempDir Path folder) throws IOException {
        String topic = kafka.createTopic(Kafka.unique("connected"), 13);

        Path worker = Files.writeString(folder.resolve("worker.properties"), """
                bootstrap.servers=%s
                listeners=http://127.0.0.1:%d
                offset.storage.file.filename=%s
                key.converter=org.apache.kafka.connect.storage.StringConverter
                value.converter=org.apache.kafka.connect.storage.StringConverter
                plugin.discovery=service_load
                """.formatted(
                        kafka.broker().bootstrapServers(), Scratch.freePort(), folder.resolve("offsets")));
        Path connector = Files.writeString(folder.resolve("connector.properties"), """
                name=keys
                connector.class=dev.ringroad.KeysConnector
                topic=%s
                producer.override.partitioner.class=dev.ringroad.RingPartitioner
                producer.override.ringroad.adopt.partitions=12
                """.formatted(topic));

        try (Child connect = new Child(Child.java(
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                "org.apache.kafka.connect.cli.ConnectStandalone",
                worker,
                connector))) {
            connect.awaitOutput("Topic " + topic + " uses layout slots");
            Placement adopted = Placement.of(Map.of("ringroad.adopt.partitions", 12), topic, 13);
            assertThat(kafka.awaitRecords(KeysConnector.KEYS, topic))
                    .allMatch(record -> record.partition() == adopted.partition(record.key()));
        }
    }
}
