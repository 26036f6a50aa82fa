package dev.ringroad.system.router;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.FreePorts;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The DNS example, against a real dnsmasq on loopback. */
@Slow
class DiscoveryIT {
    private static final String NAME = "_kafka._tcp.workers.test";
    private static final Path DNSMASQ = Path.of("/usr/sbin/dnsmasq");

    @AutoClose
    private final RouterFixture fixture = new RouterFixture("a,b");

    private final int port = FreePorts.next();

    @Test
    void theRingFollowsSrvRecordsAndOutlivesTheirLoss() {
        assumeTrue(Files.exists(DNSMASQ) && Files.exists(Path.of("/usr/bin/dig")), "needs dnsmasq and dig");
        fixture.pipeline.workers("a,b,c");
        fixture.router();
        fixture.traffic.sendInBackground(200, 20_000);
        ProcessBuilder command = new ProcessBuilder(
                ChildProcess.projectRoot()
                        .resolve("examples/discovery/dns-srv.sh")
                        .toString(),
                NAME,
                fixture.settings.toString(),
                "@127.0.0.1",
                "-p",
                Integer.toString(port));
        command.environment().put("INTERVAL", "0.2");
        command.environment().put("JAVA_OPTS", "-XX:TieredStopAtLevel=1");
        command.environment().merge("PATH", ChildProcess.projectRoot().resolve("bin") + ":", (path, bin) -> bin + path);
        fixture.pipeline.own(new ChildProcess(command));

        try (ChildProcess dns = publish("a", "b", "c")) {
            awaitWorkers("a,b,c");
        }
        try (ChildProcess dns = publish()) {
            RouterFixture.patiently()
                    .until(() -> dns.err()
                                    .lines()
                                    .filter(line -> line.contains("query[SRV]"))
                                    .count()
                            >= 2);
            awaitWorkers("a,b,c");
        }
        try (ChildProcess dns = publish("b", "c")) {
            awaitWorkers("b,c");
        }
        fixture.traffic.stop();
        fixture.assertDeliveredAndNoMore();
        assertThat(fixture.status().get("epoch").asInt()).isEqualTo(3);
    }

    private void awaitWorkers(String list) {
        RouterFixture.patiently()
                .untilAsserted(() -> assertThat(fixture.status().get("workers").findValuesAsText("name"))
                        .containsExactly(fixture.pipeline.list(list).split(",")));
    }

    private ChildProcess publish(String... workers) {
        List<String> command = new ArrayList<>(List.of(
                DNSMASQ.toString(),
                "--no-daemon",
                "--conf-file=/dev/null",
                "--no-resolv",
                "--no-hosts",
                "--log-queries",
                "--listen-address=127.0.0.1",
                "--bind-interfaces",
                "--local=/test/",
                "--port=" + port));
        Stream.of(workers)
                .forEach(worker -> command.add(
                        "--srv-host=" + NAME + "," + fixture.pipeline.topic(worker) + ".workers.test,9092,0,33"));
        return new ChildProcess(new ProcessBuilder(command));
    }
}
