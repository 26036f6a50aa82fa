package dev.ringroad.system;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The dependencies that docs/internals/architecture.md allows. */
class ArchitectureTest {
    private static final List<String> PURE =
            List.of("java.lang..", "java.util..", "java.nio", "java.nio.charset", "java.time", "org.jspecify..", "");

    /** For each module, the others that it may reach at run time. "streams" stands for Kafka Streams and RocksDB. */
    private static final Map<String, String> MAY_REACH = Map.ofEntries(
            Map.entry("testing/testkit", ""),
            Map.entry("testing/old-broker", ""),
            Map.entry("testing/flink", ""),
            Map.entry("testing/spark", ""),
            Map.entry("testing/debezium", ""),
            Map.entry("testing/spring-cloud-stream", ""),
            Map.entry("partitioner", ""),
            Map.entry("tool-io", ""),
            Map.entry("balance", "partitioner tool-io"),
            Map.entry("key-reader", "partitioner tool-io"),
            Map.entry("traffic", "partitioner tool-io"),
            Map.entry("replay", "balance partitioner tool-io key-reader traffic"),
            Map.entry("managed-topics", "balance partitioner tool-io traffic"),
            Map.entry("router-app", "partitioner tool-io key-reader streams"),
            Map.entry("cli", "balance partitioner tool-io key-reader traffic replay managed-topics router-app streams"),
            Map.entry(
                    "examples",
                    "balance partitioner tool-io key-reader traffic replay managed-topics router-app streams cli testkit"),
            Map.entry(
                    "benchmarks",
                    "balance partitioner tool-io key-reader traffic replay managed-topics router-app streams cli testkit"),
            Map.entry("testing/system-tests", ""));

    private static final Path ROOT = Path.of("../..");
    private static final JavaClasses CODE = new ClassFileImporter()
            .importPaths(MAY_REACH.keySet().stream()
                    .map(module -> ROOT.resolve(module + "/target/classes"))
                    .filter(Files::exists)
                    .toList());

    static Stream<String> modules() throws IOException {
        return Pattern.compile("<module>(.+)</module>")
                .matcher(Files.readString(ROOT.resolve("pom.xml")))
                .results()
                .map(module -> module.group(1));
    }

    /** By what Maven resolved, so that a path through another module or a library counts too. */
    @ParameterizedTest
    @MethodSource("modules")
    void aModuleReachesOnlyWhatItMay(String module) throws IOException {
        String libraries = Files.readString(ROOT.resolve(module + "/target/runtime-libraries.txt"));
        Set<String> reached = Pattern.compile("dev\\.ringroad:ringroad-([a-z0-9-]+)|:kafka-streams:|:rocksdbjni:")
                .matcher(libraries)
                .results()
                .map(library -> library.group(1) == null ? "streams" : library.group(1))
                .collect(toSet());

        assertThat(MAY_REACH).containsKey(module);
        assertThat(reached).containsExactlyInAnyOrderElementsOf(words(MAY_REACH.get(module)));
    }

    @Test
    void theRingAndTheProtocolArePure() {
        allow("dev.ringroad.ring", PURE, "dev.ringroad.ring", "dev.ringroad.copies");
        allow("dev.ringroad.rollcall", PURE, "dev.ringroad.mapping", "dev.ringroad.plan", "dev.ringroad.rollcall");
        allow("dev.ringroad.history", PURE, "dev.ringroad.plan", "dev.ringroad.history");
        allow("dev.ringroad.copies", PURE, "dev.ringroad.copies");
        allow(
                "dev.ringroad.balance",
                PURE,
                "dev.ringroad.ring",
                "dev.ringroad.mapping",
                "dev.ringroad.text",
                "dev.ringroad.balance");
        allow("dev.ringroad.router.handoff", PURE, "dev.ringroad.ring", "dev.ringroad.router.handoff");
        allow("dev.ringroad.managed.plan", PURE, "dev.ringroad.mapping", "dev.ringroad.managed.plan");
        allow(
                "dev.ringroad.managed.sizing",
                PURE,
                "dev.ringroad.balance",
                "dev.ringroad.text",
                "dev.ringroad.managed.sizing");
        allow("dev.ringroad.managed.answers", PURE, "dev.ringroad.rollcall", "dev.ringroad.managed.answers");
        allow(
                "dev.ringroad.managed.protocol",
                PURE,
                "dev.ringroad.mapping",
                "dev.ringroad.managed.answers",
                "dev.ringroad.managed.plan",
                "dev.ringroad.managed.outcome",
                "dev.ringroad.managed.protocol");
        allow(
                "dev.ringroad.managed.state",
                PURE,
                "com.dynatrace.hash4j.hashing",
                "dev.ringroad.managed.plan",
                "dev.ringroad.managed.outcome",
                "dev.ringroad.managed.state");
        allow(
                "dev.ringroad.managed.compacted",
                PURE,
                "dev.ringroad.managed.state",
                "org.roaringbitmap.longlong",
                "dev.ringroad.mapping",
                "dev.ringroad.managed.plan",
                "dev.ringroad.managed.outcome",
                "dev.ringroad.managed.protocol",
                "dev.ringroad.managed.compacted");
    }

    @Test
    void onlyOnePackageOfTheEngineTalksToKafka() {
        noClasses()
                .that()
                .resideInAPackage("dev.ringroad.managed..")
                .and()
                .resideOutsideOfPackage("dev.ringroad.managed.kafka")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("org.apache.kafka.clients..")
                .check(CODE);
    }

    @Test
    void theEngineNamesNoCommandAndNoOption() throws IOException {
        try (Stream<Path> files = Files.walk(ROOT.resolve("managed-topics/src/main/java"))) {
            assertThat(files.filter(Files::isRegularFile))
                    .isNotEmpty()
                    .allSatisfy(file -> assertThat(file).content().doesNotContainPattern("--[a-z]|ringroad topics"));
        }
    }

    @Test
    void thePartitionerNeedsOnlyWhatAKafkaClientHas() {
        allow(
                "dev.ringroad",
                PURE,
                "dev.ringroad",
                "dev.ringroad.ring",
                "dev.ringroad.mapping",
                "dev.ringroad.plan",
                "dev.ringroad.rollcall",
                "dev.ringroad.history",
                "dev.ringroad.config",
                "java.io",
                "java.net",
                "org.apache.kafka..",
                "org.slf4j");
        classes()
                .that()
                .resideInAPackage("org.apache.kafka.streams..")
                .or()
                .haveSimpleNameEndingWith("StreamPartitioner")
                .should()
                .onlyHaveDependentClassesThat()
                .haveSimpleNameEndingWith("StreamPartitioner")
                .check(CODE);
        noClasses()
                .that()
                .resideInAPackage("dev.ringroad")
                .and()
                .haveSimpleNameNotEndingWith("StreamPartitioner")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("org.apache.kafka.streams..")
                .check(CODE);
    }

    @Test
    void replayUsesOnlyTheRingAndTheReaders() {
        allow(
                "dev.ringroad.replay..",
                List.of("java..", "org..", "com..", ""),
                "dev.ringroad",
                "dev.ringroad.ring",
                "dev.ringroad.mapping",
                "dev.ringroad.config",
                "dev.ringroad.balance",
                "dev.ringroad.replay..",
                "dev.ringroad.traffic..",
                "dev.ringroad.key",
                "dev.ringroad.registry",
                "dev.ringroad.cluster",
                "dev.ringroad.text");
    }

    @Test
    void theRouterKnowsNothingOfReplayOrTheCommand() {
        allow(
                "dev.ringroad.router..",
                List.of("java..", "javax..", "org..", "com..", "io..", ""),
                "dev.ringroad.ring",
                "dev.ringroad.mapping",
                "dev.ringroad.config",
                "dev.ringroad.cluster",
                "dev.ringroad.text",
                "dev.ringroad.settings",
                "dev.ringroad.key",
                "dev.ringroad.registry",
                "dev.ringroad.router..");
    }

    @Test
    void anOperatorsActionsNeedNoRunningRouter() {
        noClasses()
                .that()
                .resideInAnyPackage("..router.operator", "..router.workers", "..router.ringlog")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("..router.routing..", "..router.upkeep", "..router.monitor")
                .check(CODE);
    }

    @Test
    void onlyTheRoutersEntrancesKnowAllItsSettings() {
        noClasses()
                .that()
                .resideInAPackage("dev.ringroad.router..")
                .and()
                .haveNameNotMatching(".*\\.(RouterConfig|Router|Preflight|WorkersAdmin)")
                .should()
                .dependOnClassesThat()
                .haveSimpleName("RouterConfig")
                .check(CODE);
    }

    @Test
    void packagesHaveNoCycles() {
        slices().matching("dev.(**)").should().beFreeOfCycles().check(CODE);
    }

    private static List<String> words(String text) {
        return text.isEmpty() ? List.of() : List.of(text.split(" "));
    }

    private static void allow(String from, List<String> libraries, String... own) {
        classes()
                .that()
                .resideInAPackage(from)
                .should()
                .onlyDependOnClassesThat()
                .resideInAnyPackage(
                        Stream.concat(libraries.stream(), Arrays.stream(own)).toArray(String[]::new))
                .check(CODE);
    }
}
