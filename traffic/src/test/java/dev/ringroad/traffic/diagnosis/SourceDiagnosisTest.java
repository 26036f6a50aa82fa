package dev.ringroad.traffic.diagnosis;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.ring.ModuloHash;
import dev.ringroad.traffic.Source;
import java.util.List;
import java.util.function.DoubleConsumer;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class SourceDiagnosisTest {
    /** So many keys that the table decides on the way whether to keep the rare hashes. */
    private record WrittenBy(ModuloHash hash, int partitions) implements Source {
        @Override
        public Summary read(Sink sink, DoubleConsumer progress) {
            for (int i = 0; i < 150_000; i++) {
                byte[] key = ("user-" + i).getBytes(UTF_8);
                sink.accept(key, hash.partition(hash.hash(key), partitions), key.length, i);
            }
            return new Summary("made-up keys", null, List.of());
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"CRC32", "JAVA_HASHCODE"})
    void namesThePartitionerThatWroteASource(ModuloHash hash) {
        Diagnosis diagnosis = Diagnosis.of(new WrittenBy(hash, 12));

        assertThat(diagnosis.named()).isTrue();
        assertThat(diagnosis.writtenBy()).isEqualTo(hash.toString());
        assertThat(diagnosis.likeliest()).isEqualTo(Scheme.modulo(hash));
    }
}
