package dev.ringroad.benchmarks;

import dev.ringroad.ring.Layout;
import dev.ringroad.ring.Ring;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Warmup;

/** The time to build a table of 1,000 partitions as a producer does: once, in a JVM that has never built one. */
@BenchmarkMode(Mode.SingleShotTime)
@OutputTimeUnit(TimeUnit.MILLISECONDS)
@Warmup(iterations = 0)
@Measurement(iterations = 1)
@Fork(9)
public class BuildBenchmark {
    @Benchmark
    public Ring build() {
        return Ring.ofPartitions(Layout.SLOTS, 1_000);
    }
}
