package dev.ringroad.testkit;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;

/** Damaged copies of good inputs, for the short form of a fuzz test. */
public final class MutationFuzzer {
    private MutationFuzzer() {}

    /** Checks the samples, and so many seeded mutations of them. A failure shows its input. */
    public static void check(String name, List<byte[]> samples, int count, Consumer<byte[]> check) {
        Random random = Seeds.random(name);
        save(name, samples);
        for (int i = 0; i < samples.size() + count; i++) {
            byte[] input = i < samples.size() ? samples.get(i) : mutate(samples, random);
            try {
                check.accept(input);
            } catch (RuntimeException | AssertionError e) {
                throw new AssertionError("On the input " + HexFormat.of().formatHex(input), e);
            }
        }
    }

    /** The coverage-guided fuzzer starts from these. */
    private static void save(String name, List<byte[]> samples) {
        try {
            Path corpus = Files.createDirectories(Path.of("target", "corpus", name));
            for (int i = 0; i < samples.size(); i++) {
                Files.write(corpus.resolve("sample-" + i), samples.get(i));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static byte[] mutate(List<byte[]> samples, Random random) {
        byte[] bytes = samples.get(random.nextInt(samples.size()));
        for (int edits = 1 + random.nextInt(3); edits > 0; edits--) {
            int at = random.nextInt(bytes.length + 1);
            int rest = Math.min(bytes.length, at + random.nextInt(3));
            byte[] donor = samples.get(random.nextInt(samples.size()));
            int from = random.nextInt(donor.length);
            ByteArrayOutputStream out = new ByteArrayOutputStream();
            out.write(bytes, 0, at);
            if (random.nextBoolean()) {
                out.write(donor, from, Math.min(donor.length - from, random.nextInt(8)));
            } else {
                out.write(random.nextInt());
            }
            out.write(bytes, rest, bytes.length - rest);
            bytes = out.toByteArray();
        }
        return bytes;
    }
}
