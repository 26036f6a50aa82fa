package dev.ringroad.router.upkeep;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Topic;
import dev.ringroad.cluster.Topics;
import dev.ringroad.router.config.KafkaSettings;
import dev.ringroad.router.config.RouterNames;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps the changelog and the sources equally wide. Streams needs that, and a thread that finds them apart dies.
 *
 * <p>There are never fewer tasks than before, since any may hold records. Where the input has become narrower, an empty
 * topic is read beside it.
 */
public final class TaskCount {
    private static final Logger LOG = LoggerFactory.getLogger(TaskCount.class);
    private static final Duration AFTERMATH = Duration.ofMinutes(3);

    private final RouterNames names;
    private final KafkaSettings kafka;
    private final Cluster cluster;
    private final Topics topics;
    private volatile int tasks;
    private volatile boolean padded;
    private volatile @Nullable Long grewAt;

    public TaskCount(RouterNames names, KafkaSettings kafka, Cluster cluster) {
        this.names = names;
        this.kafka = kafka;
        this.cluster = cluster;
        this.topics = cluster.topics();
    }

    public int get() {
        return tasks;
    }

    boolean isPadded() {
        return padded;
    }

    /**
     * Returns the topics for a new application to read.
     *
     * @param answered how many tasks the ring topic knows of
     */
    public synchronized List<String> sources(int answered) {
        // The changelog first: it is grown after the input.
        int before = Math.max(answered, topics.mostPartitions(List.of(names.changelogTopic())));
        List<String> sources = new ArrayList<>(names.inputs());
        padded = topics.mostPartitions(sources) < before;
        if (padded) {
            LOG.info(
                    "The input has fewer partitions than there are tasks, so {} makes up the number",
                    names.paddingTopic());
            kafka.replication(cluster)
                    .topic(names.paddingTopic(), Optional.of(before), Map.of(), Map.of())
                    .create(cluster);
            topics.grow(names.paddingTopic(), before);
            sources.add(names.paddingTopic());
        }
        tasks = Math.max(before, topics.mostPartitions(sources));
        mend();
        return sources;
    }

    /** Follows an input that has grown. */
    public synchronized void mend() {
        int input = topics.mostPartitions(names.inputs());
        if (input > tasks) {
            tasks = input;
            grewAt = System.nanoTime();
        }
        Optional<Topic> changelog = topics.find(names.changelogTopic());
        if (changelog.isPresent() && changelog.get().partitionCount() < tasks) {
            grewAt = System.nanoTime();
            LOG.info("There are now {} tasks; growing {} to match", tasks, names.changelogTopic());
            topics.grow(names.changelogTopic(), tasks);
        }
    }

    /** Mends, and returns whether a thread may have died of an input that lately grew. */
    boolean explainsDeath() {
        mend();
        Long at = grewAt;
        return at != null && System.nanoTime() - at < AFTERMATH.toNanos();
    }
}
