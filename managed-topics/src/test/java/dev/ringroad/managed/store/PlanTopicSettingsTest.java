package dev.ringroad.managed.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.managed.outcome.WrongSetting;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;

class PlanTopicSettingsTest {
    /** Redpanda has another name for no compression, and leaves out the settings that it ignores. */
    private final Map<String, String> asRedpandaReports = new HashMap<>(Map.of(
            "cleanup.policy", "compact",
            "message.timestamp.type", "LogAppendTime",
            "compression.type", "none",
            "retention.ms", "604800000",
            "retention.bytes", "-1"));

    @Test
    void itsOwnTopicWillDoAsRedpandaReportsIt() {
        assertThat(PlanTopicSettings.faults(asRedpandaReports)).isEmpty();
    }

    @Test
    void aLimitOnSizeDeletesPlansThoughThereIsNoneOnAge() {
        asRedpandaReports.putAll(Map.of("cleanup.policy", "delete", "retention.ms", "-1", "retention.bytes", "1000"));
        assertThat(PlanTopicSettings.faults(asRedpandaReports))
                .containsExactly(new WrongSetting("cleanup.policy", "delete", "compact"));
    }
}
