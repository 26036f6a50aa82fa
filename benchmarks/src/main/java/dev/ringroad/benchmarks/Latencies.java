package dev.ringroad.benchmarks;

import static org.awaitility.Awaitility.await;

import dev.ringroad.testkit.CheckedWorker;
import dev.ringroad.testkit.Kafka;
import java.util.Collection;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.Recorder;

/** The time from a record's send until a worker has it. */
final class Latencies {
    private final Recorder recorder = new Recorder(3);

    Latencies(Collection<CheckedWorker> workers) {
        workers.forEach(worker -> worker.listen(message -> recorder.recordValue(System.nanoTime() - message.sentAt())));
    }

    /** Returns the p50 and p99 of the next records, in milliseconds. */
    double[] next(int records) {
        recorder.reset();
        Histogram all = new Histogram(3);
        await().atMost(Kafka.PATIENCE).until(() -> {
            all.add(recorder.getIntervalHistogram());
            return all.getTotalCount() >= records;
        });
        return new double[] {all.getValueAtPercentile(50) / 1e6, all.getValueAtPercentile(99) / 1e6};
    }
}
