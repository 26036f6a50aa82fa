package dev.ringroad.cli.locate;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.Placement;
import dev.ringroad.cli.Cli;
import dev.ringroad.ring.Layout;
import dev.ringroad.ring.Member;
import dev.ringroad.ring.Ring;
import java.util.Map;
import org.apache.kafka.common.serialization.IntegerSerializer;
import org.apache.kafka.common.serialization.LongSerializer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class LocateTest {
    @ParameterizedTest
    @CsvSource({"murmur2, 6", "crc32, 9", "fnv1a, 0"})
    void anAdoptedTopicKeepsItsKeys(String hash, int partition) {
        assertThat(Cli.ok(
                        "locate",
                        "--partitions",
                        12,
                        "--property",
                        "ringroad.adopt.partitions=12",
                        "--property",
                        "ringroad.adopt.hash=" + hash,
                        "order-1001"))
                .isEqualTo("order-1001\t" + partition + "\n");
    }

    @Test
    void eachKeyFormatMatchesKafkasSerializer() {
        Placement placement = Placement.of(Map.of(), "t", 1000);
        assertThat(locate("int", "-7")).isEqualTo(placement.partition(new IntegerSerializer().serialize("t", -7)));
        assertThat(locate("long", "-7")).isEqualTo(placement.partition(new LongSerializer().serialize("t", -7L)));
        assertThat(locate("hex", "0xFFfffff9")).isEqualTo(locate("int", "-7"));
        assertThat(locate("text", "@Größe")).isEqualTo(placement.partition("@Größe".getBytes(UTF_8)));
    }

    @ParameterizedTest
    @EnumSource(Layout.class)
    void copiesAreTheRingsOwners(Layout layout) {
        String owners = Ring.ofPartitions(layout, 9).owners("order-1001".getBytes(UTF_8), 3).stream()
                .map(Member::name)
                .collect(joining("\t"));
        assertThat(Cli.ok(
                        "locate",
                        "--partitions",
                        9,
                        "--property",
                        "ringroad.layout=" + layout,
                        "--copies",
                        3,
                        "order-1001"))
                .isEqualTo("order-1001\t" + owners + "\n");
        Cli.assertOneLine(Cli.run("locate", "--partitions", 9, "--copies", 10, "k"), 2, "--copies takes 1 to 9");
    }

    @Test
    void aKeyCannotActOnTheTerminal() {
        assertThat(Cli.ok("locate", "--partitions", 1, "\033[2J")).isEqualTo("\\u001b[2J\t0\n");
    }

    @Test
    void refusesWhatWouldGiveAWrongAnswer() {
        Cli.assertOneLine(Cli.run("locate", "--partitions", 0, "k"), 2, "--partitions takes 1 to 16384");
        Cli.assertOneLine(
                Cli.run("locate", "--partitions", 3, "--key-format", "int", "k"),
                2,
                "'k' is not a key of --key-format int");
        Cli.assertOneLine(
                Cli.run("locate", "--partitions", 3, "--property", "layout=vnodes", "k"), 2, "start with ringroad.");
        Cli.assertOneLine(
                Cli.run("locate", "--partitions", 3, "--property", "ringroad.layuot=vnodes", "k"),
                2,
                "did you mean ringroad.layout?");
        Cli.assertOneLine(
                Cli.run("locate", "--partitions", 3, "--property", "ringroad.topic.t.layout=vnodes", "k"),
                2,
                "--topic");
        Cli.assertOneLine(Cli.run("locat"), 2, "did you mean", "locate");
    }

    private static int locate(String format, String key) {
        return Cli.json("locate", "--partitions", 1000, "--key-format", format, key)
                .at("/keys/0/partition")
                .intValue();
    }
}
