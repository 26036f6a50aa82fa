package dev.ringroad.system.router;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.cli.Cli;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.CheckedWorker;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

@Slow
class WorkersBalanceIT {
    @AutoClose
    private final RouterFixture fixture = new RouterFixture("a,b,c");

    @Test
    void skewedTrafficIsEvenedOutInOrderAndStaysSoWithAnotherWorker() {
        Map<String, CheckedWorker> workers = fixture.pipeline.workers("a,b,c,d");
        fixture.router();
        assertThat(fixture.workers("balance", "--execute").out()).contains("No change: there are 0 records");
        fixture.traffic.skew(60);
        fixture.traffic.send(30_000);
        fixture.traffic.sendInBackground(2_000, 200_000);

        assertThat(fixture.workers("balance").out())
                .contains("The fullest worker has", "tried on later", "This is a preview");
        JsonNode report = balance("--tolerance", "3%", "--execute", "--wait");
        assertThat(report.get("epoch").asInt()).isEqualTo(2);
        assertThat(report.at("/planned/peakBefore").asDouble()).isGreaterThan(1.15);
        assertThat(report.at("/later/peakAfter").asDouble()).isLessThan(1.15);
        fixture.traffic.stop();
        fixture.awaitRouted();
        Map<String, Long> before = received();
        fixture.traffic.send(15_000);
        fixture.assertDeliveredAndNoMore();
        assertThat(received())
                .allSatisfy((worker, count) ->
                        assertThat(count - before.get(worker)).isLessThan(5_500));
        assertThat(balance("--execute").get("changed").asBoolean()).isFalse();
        assertThat(fixture.workers("apply").out()).startsWith("No change");

        fixture.changeBehindBacklog(workers.get("a"), 1_000, "a,b,c,d");
        JsonNode open = balance("--execute");
        assertThat(open.get("outcome").asText()).isEqualTo("change-open");
        assertThat(open.get("epoch").asInt()).isEqualTo(3);
    }

    private JsonNode balance(Object... args) {
        return Cli.json(Stream.concat(Stream.of("workers", "balance", "--config", fixture.settings), Stream.of(args))
                .toArray());
    }

    private Map<String, Long> received() {
        return fixture.read("a,b,c").stream().collect(groupingBy(ConsumerRecord::topic, counting()));
    }
}
