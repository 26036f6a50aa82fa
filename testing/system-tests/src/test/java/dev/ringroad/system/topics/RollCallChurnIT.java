package dev.ringroad.system.topics;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.cli.Cli;
import dev.ringroad.system.fixture.Repeating;
import dev.ringroad.system.fixture.RouterProcesses;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.BrokerProxy;
import dev.ringroad.testkit.FreePorts;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.Seeds;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.protocol.ApiKeys;
import org.junit.jupiter.api.Test;

/** Roll calls among managed producers that start, stop, retry and abort. The profile "faults" holds 200 of them. */
@Slow
class RollCallChurnIT {
    private static final int CALLERS = 4;
    private static final int ROLL_CALLS = RouterProcesses.LONG ? 200 : 12;

    private final AtomicLong values = new AtomicLong();
    private final AtomicInteger lostRequests = new AtomicInteger();

    @Test
    void noRecordIsTakenForAPlainProducers() {
        Random random = Seeds.random("roll calls under churn");
        try (BrokerProxy proxy = new BrokerProxy(FreePorts.next());
                Kafka kafka = new Kafka(InProcessBroker.behind(proxy));
                TopicFixture fixture = new TopicFixture(kafka, 4).manage()) {
            proxy.filterRequests(request -> {
                boolean lost = BrokerProxy.clientId(request).equals("retrying")
                        && BrokerProxy.apiKey(request) == ApiKeys.PRODUCE.id
                        && random.nextInt(15) == 0;
                lostRequests.addAndGet(lost ? 1 : 0);
                return !lost;
            });
            startProducers(fixture, random);

            List<JsonNode> reports = IntStream.range(0, CALLERS)
                    .mapToObj(caller -> CompletableFuture.supplyAsync(
                            () -> Stream.generate(() -> Cli.parse(fixture.run("producers", "--for", "3s", "--json")
                                            .out()))
                                    .limit(ROLL_CALLS / CALLERS)
                                    .toList(),
                            task -> new Thread(task, "caller").start()))
                    .toList()
                    .stream()
                    .flatMap(caller -> caller.join().stream())
                    .toList();

            System.out.println("Of " + reports.size() + " roll calls, these had warnings: "
                    + reports.stream()
                            .map(report -> report.findValuesAsText("code"))
                            .filter(codes -> !codes.isEmpty())
                            .toList());
            assertThat(reports).hasSize(ROLL_CALLS).allSatisfy(report -> {
                assertThat(report.get("checked").asLong()).isPositive();
                assertThat(report.findValuesAsText("code")).as("%s", report).doesNotContain("UNCLAIMED_RECORDS");
            });
            assertThat(reports)
                    .anyMatch(report -> report.findValuesAsText("state").contains("closed"));
            assertThat(lostRequests).hasPositiveValue();
        }
    }

    private void startProducers(TopicFixture fixture, Random random) {
        Kafka kafka = fixture.kafka;
        KafkaProducer<byte[], byte[]> retrying = fixture.own(kafka.producer(fixture.managed(Map.of(
                "client.id", "retrying", "request.timeout.ms", 300, "max.in.flight.requests.per.connection", 1))));
        fixture.own(new Repeating(Duration.ofMillis(100), turn -> send(retrying, fixture)));

        KafkaProducer<byte[], byte[]> aborting =
                fixture.own(kafka.producer(fixture.managed(Map.of("transactional.id", "aborting"))));
        aborting.initTransactions();
        fixture.own(new Repeating(Duration.ofMillis(150), turn -> {
            aborting.beginTransaction();
            send(aborting, fixture);
            if (random.nextBoolean()) {
                aborting.flush();
            }
            if (random.nextBoolean()) {
                aborting.abortTransaction();
            } else {
                aborting.commitTransaction();
            }
        }));

        // A connection setting of its own keeps each from sharing the others' reader of the plans.
        fixture.own(new Repeating(Duration.ofMillis(300), turn -> {
                    try (KafkaProducer<byte[], byte[]> passing =
                            kafka.producer(fixture.managed(Map.of("reconnect.backoff.ms", 51)))) {
                        for (int batches = random.nextInt(1, 15); batches > 0; batches--) {
                            send(passing, fixture);
                            LockSupport.parkNanos(Duration.ofMillis(100).toNanos());
                        }
                    }
                }))
                .awaitTurns(1);
    }

    private void send(KafkaProducer<byte[], byte[]> producer, TopicFixture fixture) {
        for (int i = 0; i < 20; i++) {
            producer.send(Kafka.record(fixture.topic, "key-" + i, Long.toString(values.incrementAndGet())));
        }
    }
}
