package dev.ringroad.system.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.balance.Forecast;
import dev.ringroad.cli.Cli;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.router.config.RouterConfig;
import dev.ringroad.router.handoff.RingState;
import dev.ringroad.router.handoff.WorkerHealth;
import dev.ringroad.router.monitor.HealthChecks;
import dev.ringroad.settings.Problems;
import dev.ringroad.settings.SettingsFile;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.traffic.diagnosis.Diagnosis;
import dev.ringroad.traffic.diagnosis.Scheme;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SortedSet;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** All that docs/public.md promises but the Java signatures, which the partitioner's build checks. */
class CompatibilityIT {
    /** Returns the lines of a file that describes the releases so far. */
    static List<String> released(String file) throws IOException {
        return Files.readAllLines(Path.of("src/test/resources/released", file)).stream()
                .filter(line -> !line.isBlank() && !line.startsWith("#"))
                .toList();
    }

    @Test
    void noNameIsLost(@TempDir Path folder) throws Exception {
        // These mostly wait for groups and roll calls, so they are collected beside the others.
        FutureTask<SortedSet<String>> managed =
                new FutureTask<>(() -> ManagedPublicNames.of(ChildProcess.projectRoot()));
        new Thread(managed).start();
        SortedSet<String> today = PublicNames.of(ChildProcess.projectRoot(), folder);
        today.addAll(FleetPublicNames.of(folder));
        today.addAll(managed.get());
        Files.write(Path.of("target/names.txt"), today);

        assertThat(Stream.concat(released("names.txt").stream(), released("names-0.3.txt").stream()))
                .as("released names that are lost")
                .filteredOn(name -> !today.contains(name))
                .isEmpty();
    }

    /** Each of these shows only in a state of its own, so they are taken from where they are declared. */
    @Test
    void noWordOfAnOutputIsLost() {
        assertThat(HealthChecks.Check.values())
                .extracting(check -> check.route() + " " + check)
                .contains(
                        "live router",
                        "ready streams",
                        "ready kafka",
                        "ready topics",
                        "ready registry",
                        "ready held",
                        "ready progress");
        assertThat(WorkerHealth.values())
                .extracting(WorkerHealth::toString)
                .contains("up", "unhealthy", "down", "rebalancing", "no-group", "unknown");
        assertThat(RingState.Phase.values()).extracting(Enum::name).contains("HOLDING", "DRAINING", "RELEASING");
        assertThat(Scheme.Kind.values())
                .extracting(Scheme.Kind::toString)
                .contains("ring", "ring-adopted", "vnodes", "redis");
        assertThat(List.of(Diagnosis.MIXED, Diagnosis.UNKNOWN, Diagnosis.ROUND_ROBIN))
                .containsExactly("mixed", "unknown", "round-robin");
        assertThat(Step.values()).extracting(Step::toString).contains("shutting", "announced", "switched", "opening");
        assertThat(Forecast.Outcome.values())
                .extracting(Forecast.Outcome::toString)
                .contains(
                        "moves",
                        "too-few-records",
                        "within-tolerance",
                        "within-chance",
                        "no-move-helps",
                        "no-gain-later",
                        "exceptions-full");
    }

    static List<String> routerSettings() throws IOException {
        return released("router-settings.txt");
    }

    /** The router refuses an unknown name of its own, and passes any other on to Streams. */
    @ParameterizedTest
    @MethodSource("routerSettings")
    void aRoutersSettingIsStillTakenAsAVariableToo(String line) {
        Map<String, String> settings = new HashMap<>(Map.of(
                "bootstrap.servers",
                "127.0.0.1:1",
                "application.id",
                "app",
                "router.input.topics",
                "in",
                "router.workers",
                "a"));
        String[] setting = line.split("=", 2);
        String variable = "RINGROAD_" + setting[0].toUpperCase(Locale.ROOT).replace('.', '_');
        settings.putAll(SettingsFile.fromEnvironment(Map.of(variable, setting[1])));
        Problems problems = new Problems();
        RouterConfig config = new RouterConfig("file", settings, problems);

        problems.throwIfAny();
        assertThat(settings).containsEntry(setting[0], setting[1]);
        assertThat(config.kafka().streams()).doesNotContainKey(setting[0]);
    }

    static List<String> commands() throws IOException {
        return released("commands.txt");
    }

    @ParameterizedTest
    @MethodSource("commands")
    void aCommandStillRuns(String line) {
        assertThat(Cli.ok((Object[])
                        line.replace("FILES", "src/test/resources/released").split(" ")))
                .isNotEmpty();
    }
}
