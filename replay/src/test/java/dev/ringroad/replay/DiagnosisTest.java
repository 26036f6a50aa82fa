package dev.ringroad.replay;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.ringroad.replay.analysis.Findings;
import dev.ringroad.replay.report.JsonReport;
import dev.ringroad.testkit.Seeds;
import dev.ringroad.traffic.diagnosis.Diagnosis;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.ToIntBiFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DiagnosisTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "murmur2",
                "crc32",
                "fnv1a",
                "fnv1a-masked",
                "murmur2-unmasked",
                "kafkajs-legacy",
                "java-hashcode"
            })
    void namesAModuloHashAndAdoptsWithIt(String hash) {
        Findings findings = new Keys(12, 500, Keys.modulo(12, hash)).resize(12);
        assertThat(findings.diagnosis().writtenBy()).isEqualTo(hash);
        assertThat(findings.targets().get(0).outcome().movedKeys()).isZero();
        assertThat(JsonReport.of(findings)
                        .at("/settings")
                        .path("ringroad.topic.orders.adopt.hash")
                        .asText("murmur2"))
                .isEqualTo(hash);
    }

    @ParameterizedTest
    @CsvSource({"slots, ring", "vnodes, vnodes", "redis, redis"})
    void namesARingAndAdvisesStayingOnIt(String layout, String name) {
        Findings findings = new Keys(12, 500, Keys.producer(12, "layout=" + layout)).resize(12);
        assertThat(findings.diagnosis().writtenBy()).isEqualTo(name);
        assertThat(findings.targets().get(0).chosen()).isEqualTo(name);
        assertThat(findings.targets().get(0).outcome().movedKeys()).isZero();
    }

    @ParameterizedTest
    @CsvSource({
        "murmur2, 12, 13",
        "crc32, 6, 24",
        "fnv1a, 3, 200",
        "murmur2, 100, 101",
        "fnv1a-masked, 12, 13",
        "murmur2-unmasked, 12, 16",
        "kafkajs-legacy, 12, 13",
        "java-hashcode, 6, 24"
    })
    void findsTheHashAndCountOfAnAdoption(String hash, int adoptedAt, int now) {
        Findings findings = new Keys(
                        now, 5_000, Keys.producer(now, "adopt.partitions=" + adoptedAt, "adopt.hash=" + hash))
                .resize(now);
        assertThat(findings.diagnosis().writtenBy()).isEqualTo("ring-adopted");
        assertThat(findings.diagnosis().likeliest().adoptedAt()).isEqualTo(adoptedAt);
        assertThat(findings.targets().get(0).outcome().movedKeys()).isZero();
    }

    @ParameterizedTest
    @CsvSource({"6, 12", "8, 13", "1, 4", "2, 3"})
    void seesThatATopicWasGrown(int before, int now) {
        Diagnosis diagnosis = half(now, Keys.modulo(before, "crc32"), Keys.modulo(now, "crc32"));
        assertThat(diagnosis.writtenBy()).isEqualTo("crc32");
        assertThat(diagnosis.counts()).containsExactly(before, now);
        assertThat(half(now, Keys.producer(before), Keys.producer(now)).writtenBy())
                .isEqualTo("ring");
    }

    @Test
    void theAdviceWarnsWhereRecordsCannotShowTodaysSettings() {
        Function<Keys, String> steps =
                keys -> JsonReport.of(keys.resize(16)).get("steps").toString();
        assertThat(steps.apply(new Keys(13, 500, Keys.producer(13, "adopt.partitions=12", "active.partitions=12"))))
                .contains("keep their adopt.partitions");
        assertThat(steps.apply(new Keys(13, 500, (i, key) -> -1))).contains("these steps assume murmur2");
        assertThat(steps.apply(new Keys(13, 500, Keys.modulo(13, "crc32"))))
                .contains("must name crc32 as the writer")
                .doesNotContain("assume", "keep their");
    }

    @ParameterizedTest
    @CsvSource({"kafkajs-legacy, 7", "java-hashcode, 7", "crc32, 5"})
    void aLargeTableKeepsTheRareHashesOnlyIfOneWroteIt(String hash, int kept) {
        Findings findings = new Keys(12, 150_000, Keys.modulo(12, hash)).resize(12);
        assertThat(findings.diagnosis().writtenBy()).isEqualTo(hash);
        assertThat(findings.keys()).isEqualTo(150_000);
        assertThat(findings.targets().get(0).outcome().movedKeys()).isZero();
        assertThat(findings.traffic().keys().hashes()).hasSize(kept);
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 3, 12, 100})
    void namesRoundRobinButNotAnUnknownHash(int partitions) {
        Random random = Seeds.random("round-robin");
        IntFunction<byte[]> key = i -> ("user-" + random.nextInt(500)).getBytes(UTF_8);
        assertThat(new Keys(partitions, 6_000, key, (i, bytes) -> i % partitions)
                        .resize(partitions)
                        .diagnosis()
                        .writtenBy())
                .isEqualTo("round-robin");

        int before = Math.max(2, partitions / 2);
        ToIntBiFunction<Integer, byte[]> grown =
                (i, bytes) -> Math.floorMod(UUID.nameUUIDFromBytes(bytes).hashCode(), i < 3_000 ? before : partitions);
        assertThat(new Keys(partitions, 6_000, key, grown)
                        .resize(partitions)
                        .diagnosis()
                        .writtenBy())
                .isEqualTo("mixed");
    }

    @Test
    void twoWritersAreMixed() {
        Diagnosis diagnosis = half(12, Keys.modulo(12, "murmur2"), Keys.modulo(12, "crc32"));
        assertThat(diagnosis.writtenBy()).isEqualTo("mixed");
        assertThat(List.of(diagnosis.shares().get("murmur2"), diagnosis.shares().get("crc32")))
                .allSatisfy(share -> assertThat(share).isCloseTo(0.54, within(0.03)));
    }

    @ParameterizedTest
    @CsvSource({"200, murmur2", "50, mixed"})
    void aWriterMustExplain99Percent(int strayOneIn, String verdict) {
        ToIntBiFunction<Integer, byte[]> right = Keys.modulo(12, "murmur2");
        assertThat(new Keys(12, 10_000, (i, key) -> (right.applyAsInt(i, key) + (i % strayOneIn == 0 ? 1 : 0)) % 12)
                        .resize(13)
                        .diagnosis()
                        .writtenBy())
                .isEqualTo(verdict);
    }

    @Test
    void chanceNamesNobody() {
        Random random = Seeds.random("random placement");
        for (int partitions : new int[] {2, 3, 12, 300}) {
            assertThat(new Keys(partitions, 3_000, (i, key) -> random.nextInt(partitions))
                            .resize(partitions)
                            .diagnosis()
                            .writtenBy())
                    .isEqualTo("mixed");
        }
        assertThat(new Keys(12, 3, Keys.modulo(12, "murmur2"))
                        .resize(13)
                        .diagnosis()
                        .writtenBy())
                .isEqualTo("unknown");
        assertThat(new Keys(1, 500, (i, key) -> 0).resize(2).diagnosis().writtenBy())
                .isEqualTo("unknown");
    }

    private static Diagnosis half(
            int partitions, ToIntBiFunction<Integer, byte[]> one, ToIntBiFunction<Integer, byte[]> other) {
        return new Keys(partitions, 6_000, (i, key) -> (i % 2 == 0 ? one : other).applyAsInt(i, key))
                .resize(partitions)
                .diagnosis();
    }
}
