package dev.ringroad.system.compatibility;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.cli.Cli;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.Kafka;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** What {@code topics export} of release 0.3 printed for a topic that had been shrunk and balanced can still be restored. */
class StoredExportIT {
    private final Kafka kafka = Kafka.shared();

    @Test
    void everyKeyHasThePartitionThatItHadThen() throws IOException {
        String expected = String.join("", CompatibilityIT.released("plans-0.3-partitions.txt"));
        try (TopicFixture fixture = new TopicFixture(kafka, kafka.createTopic("exported-orders", 4))) {
            Cli.ok(fixture.commandOnAll(
                    "restore", "--file", "src/test/resources/released/plans-0.3.json", "--execute"));
            fixture.write(fixture.topic, fixture.managed(Map.of()), expected.length());

            assertThat(kafka.read(fixture.topic))
                    .hasSize(500)
                    .allSatisfy(record ->
                            assertThat(record.partition()).isEqualTo(expected.charAt(numberOf(record.key())) - '0'));
        }
    }

    private static int numberOf(byte[] key) {
        return Integer.parseInt(new String(key, UTF_8).substring("key-".length()));
    }
}
