package dev.ringroad.router.routing;

import java.time.Duration;
import java.util.Collection;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/** The consumer of a stream thread. Its poll is the one place in which the router can pace Streams' loop. */
final class InputConsumer extends KafkaConsumer<byte[], byte[]> {
    /** The longest that it keeps a thread which has nothing to do. */
    private static final Duration DOZE = Duration.ofSeconds(1);

    /** What the application around it is doing. */
    interface StreamsState {
        boolean isPaused();

        /** Returns whether it is running, and all of its tasks have acted on all that is known. */
        boolean isAtRest();
    }

    private final long settlingNanos;
    private final StreamsState app;
    private final Set<TopicPartition> stopped = new HashSet<>();
    private boolean active = true;
    private long idleSince;

    InputConsumer(Map<String, Object> settings, Duration commitInterval, StreamsState app) {
        super(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer());
        // By then all that the thread did is committed.
        this.settlingNanos = commitInterval.plus(DOZE).toNanos();
        this.app = app;
    }

    /** Each return costs a visit to every task, so an idle thread returns seldom. */
    @Override
    public ConsumerRecords<byte[], byte[]> poll(Duration timeout) {
        long start = System.nanoTime();
        idleSince = active ? start : idleSince;
        ReleaseScheduler releases = ReleaseScheduler.ofThisThread();
        boolean dozing = start - idleSince > settlingNanos && !timeout.isZero();
        ConsumerRecords<byte[], byte[]> records;
        do {
            records = app.isPaused() ? pollForNothing(timeout) : super.poll(releases.pollTime(timeout));
            active = !records.isEmpty() || !records.nextOffsets().isEmpty() || !app.isAtRest();
        } while (dozing && !active && System.nanoTime() - start < DOZE.toNanos());

        releases.polled(!records.isEmpty());
        SleepingTasks.ofThisThread().wakeOnNews();
        return records;
    }

    /** A rebalance within {@link #pollForNothing} may pause partitions for reasons of its own. */
    @Override
    public void pause(Collection<TopicPartition> partitions) {
        partitions.forEach(stopped::remove);
        super.pause(partitions);
    }

    /** Streams keeps a thread that died in its group, where its tasks would stand still for a whole session. */
    @Override
    public void close(CloseOptions options) {
        super.close(options.withGroupMembershipOperation(CloseOptions.GroupMembershipOperation.LEAVE_GROUP));
    }

    /** Streams goes on polling while it is paused, and would keep a fetch of every partition on the heap. */
    private ConsumerRecords<byte[], byte[]> pollForNothing(Duration timeout) {
        stopped.addAll(assignment());
        stopped.removeAll(paused());
        super.pause(stopped);
        try {
            return super.poll(timeout);
        } finally {
            stopped.retainAll(assignment());
            resume(stopped);
            stopped.clear();
        }
    }
}
