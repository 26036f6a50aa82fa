package dev.ringroad.system.ordered;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.cli.Cli;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.RouterProcesses;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.AlternatingProducers;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.Seeds;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.CooperativeStickyAssignor;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** Groups of ordered consumers, through real changes. */
@Slow
@Execution(ExecutionMode.CONCURRENT)
class OrderedGroupIT {
    private static final int CHANGES = RouterProcesses.LONG ? 50 : 4;

    private final Random random = Seeds.random("ordered groups");

    @AutoClose
    private final TopicFixture fixture = new TopicFixture(Kafka.shared(), 3).manage();

    @Test
    void threeMembersThatComeAndGoReadThroughEveryChangeFromTheStart() {
        List<OrderedGroup> groups = Stream.of(
                        Map.of("heartbeat.interval.ms", 100),
                        Map.of(
                                "heartbeat.interval.ms",
                                100,
                                "partition.assignment.strategy",
                                CooperativeStickyAssignor.class.getName()),
                        Map.of("group.protocol", "consumer"))
                .map(settings -> fixture.own(new OrderedGroup(fixture, settings)))
                .toList();
        AlternatingProducers traffic = traffic(groups);
        int partitions = 3;
        for (int change = 0; change < CHANGES; change++) {
            partitions = 1 + (partitions + random.nextInt(7)) % 8;
            Cli.ok(fixture.resizing(partitions, "--visible-gate", "--quiet", "1s"));
        }
        traffic.close();
        assertThat(fixture.json("history").get("changes")).hasSize(CHANGES);

        groups.forEach(
                group -> group.join(Duration.ofMillis(20)).join(Duration.ZERO).join(Duration.ZERO));
        int turnovers = CHANGES / 2;
        for (int turnover = 1; turnover <= turnovers; turnover++) {
            for (OrderedGroup group : groups) {
                long due = group.checker.sent() * turnover / (turnovers + 1);
                RouterFixture.patiently().until(() -> group.checker.processed() >= due);
                group.leave(random.nextInt(3));
                group.join(Duration.ofMillis(random.nextInt(20)));
            }
        }

        assertThat(groups)
                .allSatisfy(group -> assertThat(group.checker.awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN));
        System.out.println(groups.get(0).checker.sent() + " records in order through " + CHANGES + " changes");
    }

    /** It reads uncommitted, so the gate does not hold it either. */
    @Test
    void aGroupThatIsNotWaitedForGetsAChangeThatHappensMeanwhileInOrder() {
        OrderedGroup group = fixture.own(new OrderedGroup(
                        fixture, Map.of("isolation.level", "read_uncommitted", "group.protocol", "consumer")))
                .join(Duration.ofMillis(600))
                .join(Duration.ZERO)
                .join(Duration.ZERO);
        AlternatingProducers traffic = traffic(List.of(group));
        RouterFixture.patiently().until(() -> group.checker.processed() > 0);

        ChildProcess.Result grown = fixture.resize(6, "--skip-group", group.name);
        traffic.close();

        assertThat(grown.out()).as(grown.err()).contains("Done", "unless it is an OrderedConsumer");
        assertThat(group.checker.verdict().lost()).as("still behind").isPositive();
        group.join(Duration.ZERO).leave(0);
        assertThat(group.checker.awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
    }

    private AlternatingProducers traffic(List<OrderedGroup> groups) {
        return fixture.own(new AlternatingProducers(
                fixture.kafka,
                fixture.topic,
                50,
                Duration.ofMillis(RouterProcesses.LONG ? 400 : 100),
                List.of(fixture.managed(Map.of())),
                groups.stream().map(group -> group.checker).toList()));
    }
}
