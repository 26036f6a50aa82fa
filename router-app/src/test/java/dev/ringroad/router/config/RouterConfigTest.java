package dev.ringroad.router.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ringroad.settings.Problems;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.apache.kafka.common.config.ConfigException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RouterConfigTest {
    private static final Map<String, String> BASE = Map.of(
            "bootstrap.servers",
            "127.0.0.1:1",
            "application.id",
            "app",
            "router.input.topics",
            "in",
            "router.workers",
            "a, b:2");

    @TempDir
    Path folder;

    @Test
    void providersFillInValues() throws IOException {
        Path secrets = Files.writeString(folder.resolve("secrets"), "list=x,y");
        RouterConfig config = config(Map.of(
                "config.providers",
                "file",
                "config.providers.file.class",
                "org.apache.kafka.common.config.provider.FileConfigProvider",
                "router.workers",
                "${file:" + secrets + ":list}"));
        assertThat(WorkerList.format(config.workers())).isEqualTo("x,y");
    }

    @Test
    void exactlyOnceIsTheDefaultAndEachClientGetsOnlyItsOwnSettings() {
        Properties streams = config(Map.of("schema.registry.url", "http://127.0.0.1:1", "num.stream.threads", "3"))
                .kafka()
                .streams();
        assertThat(streams)
                .containsEntry("processing.guarantee", "exactly_once_v2")
                .containsEntry("num.stream.threads", "3")
                .doesNotContainKeys("schema.registry.url", "router.workers");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            router.workers                | a:0                  | whole weight from 1
            router.workers                | ' , '                | lists no workers
            router.workers                | a,app-ring           | both a worker and the ring topic
            router.workers                | a:9000,b:9000        | the limit is 10000
            router.dead.letter.topic      | in                   | both an input and the dead-letter topic
            router.worker.group           | app                  | the router's own
            router.worker.group           | "{topic}"            | quotes would be part of the value
            router.layout                 | redis                | use one of [slots, vnodes]
            router.key                    | value:id             | is not a place for a key
            router.failover.after.ms      | 30s                  | with no unit
            router.http.listen            | 8080                 | use host:port
            router.worker.health.url      | ftp://me:s3cret@host | use an http or https URL
            schema.registry.url           | http://me:s3cret@a b | is not a URL
            schema.registry.url           | http://me:/s3cret@a  | percent-encode
            schema.registry.ulr           | x                    | did you mean schema.registry.url?
            basic.auth.credentials.source | PASSWORD             | USER_INFO
            sasl.jaas.config              | ${vault:s3cret}      | no config provider has
            producer.linger.ms            | soon                 | producer.linger.ms
            application.id                | my app               | part of topic names
            """)
    void aBadSettingNamesItsFixAndNoSecret(String name, String value, String fix) {
        assertThatThrownBy(() -> config(Map.of(name, value)))
                .isInstanceOf(ConfigException.class)
                .hasMessageContaining(fix)
                .hasMessageNotContaining("s3cret");
    }

    @Test
    void theRoutersOwnProducersHonourTheUsersTimeOuts() {
        KafkaSettings kafka = config(Map.of("producer.transaction.timeout.ms", "120000", "request.timeout.ms", "40000"))
                .kafka();

        assertThat(kafka.ownProducer(Duration.ofSeconds(10), Map.of()))
                .containsEntry("transaction.timeout.ms", 120_000)
                .containsEntry("request.timeout.ms", 40_000)
                .containsEntry("delivery.timeout.ms", 40_000);
    }

    @Test
    void theManualListsEachSettingAsDeclared() throws IOException {
        List<String> rows = Arrays.stream(RouterSetting.values())
                .map(setting -> "| `" + setting + "` | "
                        + (setting.defaultValue() == null ? "required" : "`" + setting.defaultValue() + "`") + " | "
                        + setting.meaning() + " |")
                .toList();
        assertThat(Files.readAllLines(Path.of("../docs/guides/router.md"))).containsSequence(rows);
    }

    private static RouterConfig config(Map<String, String> more) {
        Map<String, String> settings = new HashMap<>(BASE);
        settings.putAll(more);
        Problems problems = new Problems();
        RouterConfig config = new RouterConfig("file", settings, problems);
        problems.throwIfAny();
        return config;
    }
}
