package dev.ringroad.system.topics;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.NumberedMessage;
import java.util.HashSet;
import java.util.Set;

/** A consumer group on librdkafka, by way of kcat. It is left out where kcat is not installed, except under CI. */
final class Librdkafka {
    final String group = Kafka.unique("librdkafka");
    final DeliveryChecker checker = new DeliveryChecker();

    private final ChildProcess kcat;
    private final Set<String> seen = new HashSet<>();

    Librdkafka(TopicFixture fixture) {
        kcat = fixture.own(new ChildProcess(ChildProcess.command(
                "kcat",
                "-b",
                fixture.kafka.broker().bootstrapServers(),
                "-G",
                group,
                "-u",
                "-E",
                "-f",
                "%p:%o %s\n",
                "-X",
                "auto.offset.reset=earliest",
                "-X",
                "topic.metadata.refresh.interval.ms=1000",
                "-X",
                "auto.commit.interval.ms=500",
                fixture.topic)));
        kcat.awaitOutput("assigned:");
    }

    static boolean isInstalled() {
        return System.getenv("CI") != null
                || ChildProcess.run(ChildProcess.command("sh", "-c", "command -v kcat"))
                                .status()
                        == 0;
    }

    /** Judges what it has printed so far. */
    DeliveryChecker.Verdict verdict() {
        String out = kcat.out();
        out.substring(0, out.lastIndexOf('\n') + 1)
                .lines()
                .filter(line -> seen.add(line.split(" ", 2)[0]))
                .forEach(line -> {
                    NumberedMessage message = NumberedMessage.parse(line.getBytes(UTF_8));
                    checker.processes(group, message.key(), message.number());
                    checker.finishes(group);
                });
        return checker.verdict();
    }
}
