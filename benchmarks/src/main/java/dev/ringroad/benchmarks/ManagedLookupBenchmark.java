package dev.ringroad.benchmarks;

import dev.ringroad.ManagedPartitioner;
import java.util.Map;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.TearDown;

/** As {@link LookupBenchmark}, for a partitioner that follows the plans of a real broker, which {@link ManagedProducer} has written. */
@SuppressWarnings("NullAway.Init")
public class ManagedLookupBenchmark extends LookupBenchmark {
    static final String BROKER = "ringroad.benchmark.broker";

    @Param({"0", "1000", "5000"})
    public int overrides;

    private final ManagedPartitioner managed = new ManagedPartitioner();

    @Setup(Level.Trial)
    public void follow() {
        managed.configure(Map.of(
                "bootstrap.servers",
                System.getProperty(BROKER, ""),
                "ringroad.plan.topic",
                "plans-" + partitions + "-" + overrides));
    }

    @TearDown(Level.Trial)
    public void close() {
        managed.close();
    }

    @Benchmark
    public int managed() {
        int i = advance();
        return managed.partition(topicNames[i], null, keyBytes[i], null, null, cluster);
    }
}
