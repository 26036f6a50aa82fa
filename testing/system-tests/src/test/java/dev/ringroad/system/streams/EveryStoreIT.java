package dev.ringroad.system.streams;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.ringroad.cli.Cli;
import dev.ringroad.system.fixture.Repeating;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.TakesBothCores;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.Kafka;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Applications with every kind of store and join, against a twin whose input never changes. */
@EnabledIfSystemProperty(named = "faults.long", matches = "true")
@ExtendWith(TakesBothCores.class)
class EveryStoreIT {
    static final Map<String, String> EXACTLY_ONCE_WITH_STANDBYS =
            Map.of("processing.guarantee", "exactly_once_v2", "num.standby.replicas", "1");

    @ParameterizedTest
    @EnumSource(names = {"EVERY_STORE", "ALL_BUT_VERSIONED"})
    @Timeout(value = 15, unit = TimeUnit.MINUTES)
    void twoApplicationsEqualTheirTwinThroughEveryKindOfChange(Topologies topology) {
        try (Twins twins = new Twins(Kafka.shared(), topology)) {
            Application persistent = twins.start(2, EXACTLY_ONCE_WITH_STANDBYS);
            twins.start(
                    1,
                    Map.of(
                            "application.id", Kafka.unique("in-memory"),
                            "group.protocol", "streams",
                            "dsl.store.suppliers.class",
                                    "org.apache.kafka.streams.state.BuiltInDslStoreSuppliers$InMemoryDslStoreSuppliers"));
            twins.feed();
            twins.feed();

            assertThat(twins.change(twins.moving("balance", "--execute")).out())
                    .contains(
                            "key-value",
                            "window",
                            "join-window",
                            "session",
                            "suppressed-window",
                            "outer-join",
                            "Application " + persistent.id + " has a stream-stream join");
            twins.change(twins.resizing(4));
            twins.change(twins.resizing(
                    2,
                    "--stop-command",
                    twins.stopCommand() + "; [ $RINGROAD_APPLICATION_ID != " + persistent.id + " ] || "
                            + persistent.commandToLoseState()));
            twins.change(twins.resizing(4));

            System.out.println(twins.assertResultsAlike() + " results equal the twin's");
        }
    }

    @Test
    void aVersionedStoreIsRefusedUntilItIsDeclared() {
        try (Twins twins = new Twins(Kafka.shared(), Topologies.EVERY_STORE)) {
            Application application = twins.start(1, Map.of());
            twins.feed();
            try (Repeating traffic = twins.traffic()) {
                ChildProcess.Result undeclared = Cli.run(twins.fixture.resizing(4, "--move-state"));

                assertThat(undeclared.status()).isOne();
                assertThat(undeclared.out() + undeclared.err())
                        .contains("--declare " + application.id + "-history-changelog=restores-whole");
                assertThat(twins.fixture.partitions()).isEqualTo(Twins.PARTITIONS);
                assertThat(Cli.run(twins.moving("resize", "--to-partitions", 4)).out())
                        .containsPattern("history-changelog +versioned")
                        .doesNotContain("restores-whole");
            }
        }
    }

    @Test
    @Timeout(value = 15, unit = TimeUnit.MINUTES)
    void anApplicationOnStreamsDefaultsIsStoppedAndStartedByHand() {
        try (Twins twins = new Twins(Kafka.shared(), Topologies.COUNT)) {
            Application application = twins.start(
                    1,
                    Map.of(
                            "commit.interval.ms",
                            Twins.DEFAULT,
                            "consumer.metadata.max.age.ms",
                            Twins.DEFAULT,
                            "consumer.heartbeat.interval.ms",
                            Twins.DEFAULT,
                            "test.stays.in.group",
                            "true"));
            twins.feed();
            try (Repeating traffic = twins.traffic()) {
                ChildProcess command = twins.fixture.start(twins.fixture.resizing(4, "--move-state"));
                await().atMost(Duration.ofMinutes(10))
                        .until(() -> command.err().contains("waiting for you to stop")
                                || !command.process().isAlive());
                application.stop();
                RouterFixture.patiently()
                        .until(() -> command.err().contains("waiting for you to start")
                                || !command.process().isAlive());
                application.start();

                assertThat(command.finish().status()).as(command.err()).isZero();
                System.out.println(command.err()
                        .lines()
                        .map(line -> line.replaceAll("waiting for ", ""))
                        .collect(joining("\n")));
            }
            twins.feed();
            twins.assertResultsAlike();
        }
    }

    @Test
    void aCompactedInputMovesItsOwnStateToo() {
        try (Twins twins = new Twins(Kafka.shared(), Topologies.COUNT)) {
            twins.fixture.kafka.configure(twins.right, "cleanup.policy", "compact");
            twins.start(1, Map.of());
            twins.feed();

            assertThat(twins.change(twins.resizing(4)).out())
                    .contains("read back from where it belongs", "read back from its new changelog partition");
            twins.assertResultsAlike();
        }
    }
}
