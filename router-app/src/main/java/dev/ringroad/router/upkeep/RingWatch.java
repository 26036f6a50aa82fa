package dev.ringroad.router.upkeep;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Topic;
import dev.ringroad.router.config.WorkerList;
import dev.ringroad.router.handoff.RingState;
import dev.ringroad.router.ringlog.RingLog;
import dev.ringroad.text.Failure;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.kafka.common.Uuid;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Logs each new epoch, and stops the router if the ring topic is deleted or cut short under it. */
public final class RingWatch implements Runnable {
    private static final Logger LOG = LoggerFactory.getLogger(RingWatch.class);

    private final RingLog log;
    private final Cluster cluster;
    private final Consumer<Failure> fatal;
    private final Uuid topicId;
    private boolean wasGone;
    private long epoch;

    public RingWatch(RingLog log, Cluster cluster, Consumer<Failure> fatal) {
        this.log = log;
        this.cluster = cluster;
        this.fatal = fatal;
        this.topicId = cluster.topics().get(log.topic()).id();
    }

    @Override
    public void run() {
        RingState state = log.state();
        if (state.epoch() != epoch) {
            epoch = state.epoch();
            LOG.info(
                    "Epoch {} routes to {}",
                    epoch,
                    WorkerList.format(state.assignment().ring().members()));
        }
        Optional<Topic> topic =
                cluster.topics().find(log.topic()).filter(found -> found.id().equals(topicId));
        // Twice, because one broker's metadata may be behind.
        if (topic.isEmpty() && wasGone) {
            fatal.accept(log.lost("was deleted"));
        }
        wasGone = topic.isEmpty();
        if (topic.isPresent() && cluster.offsets().starts(topic.get()).get(0) > 0) {
            fatal.accept(log.lost("has lost records"));
        }
    }
}
