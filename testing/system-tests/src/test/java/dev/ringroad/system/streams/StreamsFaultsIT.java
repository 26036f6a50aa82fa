package dev.ringroad.system.streams;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.managed.plan.Step;
import dev.ringroad.managed.plan.StreamsMove;
import dev.ringroad.system.fixture.Repeating;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.TakesBothCores;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.KafkaProcess;
import dev.ringroad.testkit.Seeds;
import dev.ringroad.testkit.ThreeBrokers;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Moves of every kind of store on three brokers. The command is killed at each step and stage, and so are an instance and a broker. */
@EnabledIfSystemProperty(named = "faults.long", matches = "true")
@ExtendWith(TakesBothCores.class)
class StreamsFaultsIT {
    private static final String DELIVERY = "--delivery-timeout=20s";

    private final Random random = Seeds.random("streams faults");

    @ParameterizedTest
    @EnumSource(names = {"EVERY_STORE", "ALL_BUT_VERSIONED"})
    @Timeout(value = 30, unit = TimeUnit.MINUTES)
    void resultsAndStoresEqualTheTwins(Topologies topology) {
        ThreeBrokers brokers = new ThreeBrokers(Map.of());
        try (Kafka kafka = new Kafka(brokers);
                Twins twins = new Twins(kafka, topology)) {
            Map<String, String> settings = new HashMap<>(EveryStoreIT.EXACTLY_ONCE_WITH_STANDBYS);
            settings.put("consumer.session.timeout.ms", "10000");
            // An instance is a producer of its repartition topics, and one that falls silent is otherwise a flaw.
            settings.putAll(Map.of(
                    "producer.ringroad.out.of.touch",
                    "fail",
                    "producer.delivery.timeout.ms",
                    "20000",
                    "producer.request.timeout.ms",
                    "10000"));
            Application application = twins.start(2, settings);
            twins.feed();
            twins.feed();

            for (Object[] command : List.of(
                    twins.moving("balance", "--execute", DELIVERY),
                    twins.resizing(4, DELIVERY),
                    twins.resizing(2, DELIVERY))) {
                try (Repeating traffic = twins.traffic()) {
                    ChildProcess running = twins.fixture.start(command);
                    for (Step step : List.of(Step.SHUTTING, Step.ANNOUNCED, Step.SWITCHED, Step.OPENING)) {
                        running = killAndRunAgain(twins, running, twins.fixture.awaitStep(running, step), command);
                        if (step == Step.ANNOUNCED) {
                            application.kill(random.nextInt(2));
                            application.start();
                        }
                    }
                    running = killAndRunAgain(
                            twins, running, twins.awaitStage(running, StreamsMove.Stage.COPYING), command);
                    KafkaProcess broker = brokers.broker(random.nextInt(3));
                    RouterFixture.patiently().until(outputOf(running), text -> text.contains("Moving the stores"));
                    broker.kill();
                    broker.start();
                    for (StreamsMove.Stage stage : List.of(StreamsMove.Stage.ERASING, StreamsMove.Stage.STARTING)) {
                        running = killAndRunAgain(twins, running, twins.awaitStage(running, stage), command);
                    }
                    ChildProcess.Result result = running.finish();
                    assertThat(result.status()).as(result.out() + result.err()).isZero();
                    assertThat(result.out()).contains("read back from its new changelog partition");
                }
                brokers.awaitAllInSync();
                twins.feed();
            }
            System.out.println(twins.assertResultsAlike() + " results equal the twin's");
        }
    }

    private static Callable<String> outputOf(ChildProcess command) {
        return () -> command.out() + command.err();
    }

    private static ChildProcess killAndRunAgain(
            Twins twins, ChildProcess running, Optional<?> reached, Object[] command) {
        running.process().destroyForcibly().onExit().join();
        assertThat(running.process().exitValue())
                .as(running.out() + running.err())
                .isEqualTo(137);
        System.out.println("Killed at " + reached.orElseThrow());
        return twins.fixture.start(command);
    }
}
