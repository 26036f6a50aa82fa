package dev.ringroad.system.router;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.cli.Cli;
import dev.ringroad.router.Router;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.CheckedWorker;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.RouterPipeline;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.kafka.common.acl.AccessControlEntry;
import org.apache.kafka.common.acl.AclBinding;
import org.apache.kafka.common.acl.AclBindingFilter;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.acl.AclPermissionType;
import org.apache.kafka.common.resource.PatternType;
import org.apache.kafka.common.resource.ResourcePattern;
import org.apache.kafka.common.resource.ResourceType;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A router and an operator who have exactly the rights of the table in docs/guides/workers.md. */
@Slow
public class AclIT {
    private static final String ROUTER = InProcessBroker.login("router");
    private static final Pattern OPERATION =
            Pattern.compile("\\b(Create|Delete|Read|Write|AlterConfigs|Alter|DescribeConfigs|Describe)\\b");

    @AutoClose
    private static Kafka kafka = new Kafka(InProcessBroker.withUsers(
            Map.of("authorizer.class.name", "org.apache.kafka.metadata.authorizer.StandardAuthorizer"),
            "router",
            "operator"));

    @Test
    void theyAreEnoughForEverything(@TempDir Path folder) throws IOException {
        try (RouterFixture fixture = securedFixture("a,b")) {
            Map<String, CheckedWorker> workers = fixture.pipeline.workers("a,b,c");
            kafka.createTopic(fixture.pipeline.name() + "-dead-letter", 1);
            Router router = fixture.router(ROUTER);
            fixture.changeBehindBacklog(workers.get("a"), 1_000, "b,c");
            kafka.grow(fixture.pipeline.input(), 5);
            kafka.write(Map.of(), Stream.of(Kafka.record(fixture.pipeline.input(), null, "not JSON")));
            fixture.traffic.send(1_000);
            workers.get("a").close();
            fixture.apply("b,c", "--evacuate", "--wait");
            fixture.assertDeliveredAndNoMore();
            assertThat(kafka.awaitRecords(1, fixture.pipeline.name() + "-dead-letter"))
                    .hasSize(1);

            Path export = Files.writeString(
                    folder.resolve("ring"), fixture.workers("export").out());
            router.close();
            kafka.deleteTopic(fixture.pipeline.name() + "-ring");
            assertThat(fixture.workers("restore", "--file", export, "--execute").err())
                    .isEmpty();
            fixture.router(ROUTER);
            fixture.traffic.send(1_000);
            fixture.assertDeliveredAndNoMore();
        }
    }

    @Test
    void aGroupThatCannotBeDescribedConcernsOnlyItsWorker() throws IOException {
        try (RouterFixture fixture = securedFixture("a,b,c,d", "router.failover.after.ms=1000")) {
            Map<String, CheckedWorker> workers = fixture.pipeline.workers("a,b,c");
            kafka.createTopic(fixture.pipeline.name() + "-dead-letter", 1);
            String other = kafka.createTopic(Kafka.unique("other"), 1);
            fixture.pipeline.worker("d", Map.of("group.protocol", "consumer")).alsoRead(other);
            fixture.router(ROUTER);
            fixture.traffic.send(1_000);
            fixture.assertDelivered();

            assertThat(fixture.status().at("/workers/3/health").asText()).isEqualTo("unknown");
            assertThat(fixture.status().get("warnings").toString())
                    .contains(fixture.pipeline.topic("d"), "Describe on every topic");
            workers.get("a").close();
            fixture.traffic.send(1_000);
            fixture.assertDelivered();
            Cli.assertOneLine(
                    fixture.tryApply("a,b,c", "--evacuate"),
                    1,
                    fixture.pipeline.topic("d") + " may still be consuming");
            fixture.apply("a,b,c", "--wait");
            fixture.traffic.send(1_000);
            fixture.assertDeliveredAndNoMore();
        }
    }

    private static RouterFixture securedFixture(String workers, String... more) throws IOException {
        RouterFixture fixture = new RouterFixture(
                kafka,
                workers,
                Stream.concat(Arrays.stream(more), Stream.of(InProcessBroker.login("operator")))
                        .toArray(String[]::new));
        String manual = Files.readString(ChildProcess.projectRoot().resolve("docs/guides/workers.md"));
        List<AclBinding> bindings = new ArrayList<>();
        for (String row : manual.substring(manual.indexOf("## ACLs"))
                .lines()
                .filter(line -> line.startsWith("| "))
                .skip(1)
                .toList()) {
            String[] cells = row.split("\\|", -1);
            for (ResourcePattern resource : resources(cells[1].strip(), fixture.pipeline)) {
                allow("router", cells[2], resource, bindings);
                allow("operator", cells[3], resource, bindings);
            }
        }
        Kafka.join(kafka.admin().createAcls(bindings).all());
        RouterFixture.patiently()
                .until(() -> Kafka.join(
                                kafka.admin().describeAcls(AclBindingFilter.ANY).values())
                        .containsAll(bindings));
        return fixture;
    }

    private static List<ResourcePattern> resources(String row, RouterPipeline pipeline) {
        String id = pipeline.name();
        String[] workers = pipeline.list("a,b,c,d").split(",");
        return switch (row) {
            case "Input topics" -> named(ResourceType.TOPIC, pipeline.input());
            case "Worker topics" -> named(ResourceType.TOPIC, workers);
            case "Dead-letter topic" -> named(ResourceType.TOPIC, id + "-dead-letter");
            // The tests' other topics have this prefix too, and must not gain by it.
            case "Topics `<application.id>-*`" ->
                named(ResourceType.TOPIC, id + "-ring", id + "-held-changelog", id + "-bookmarks", id + "-padding");
            case "Group `<application.id>`" -> named(ResourceType.GROUP, id);
            case "Workers' groups" -> named(ResourceType.GROUP, workers);
            case "Transactional ids `<application.id>-*`" ->
                List.of(new ResourcePattern(ResourceType.TRANSACTIONAL_ID, id + "-", PatternType.PREFIXED));
            default -> throw new IllegalArgumentException("The table has a new row: " + row);
        };
    }

    private static List<ResourcePattern> named(ResourceType type, String... names) {
        return Arrays.stream(names)
                .map(name -> new ResourcePattern(type, name, PatternType.LITERAL))
                .toList();
    }

    public static void allow(String user, String cell, ResourcePattern resource, List<AclBinding> bindings) {
        for (MatchResult found : OPERATION.matcher(cell).results().toList()) {
            AclOperation operation = AclOperation.fromString(found.group().replace("Configs", "_Configs"));
            bindings.add(new AclBinding(
                    resource, new AccessControlEntry("User:" + user, "*", operation, AclPermissionType.ALLOW)));
        }
    }
}
