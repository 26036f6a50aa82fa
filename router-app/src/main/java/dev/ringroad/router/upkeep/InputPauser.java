package dev.ringroad.router.upkeep;

import dev.ringroad.router.handoff.RingState;
import dev.ringroad.router.ringlog.RingLog;
import dev.ringroad.router.routing.AbsentWorkers;
import dev.ringroad.router.routing.LocalTasks;
import dev.ringroad.router.routing.StreamsApp;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.kafka.streams.KafkaStreams;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Stops reading input while it could only pile up: past the limit on held records, or while a schema is missing.
 *
 * <p>Pausing Streams also stops the ticks that acknowledge and release. So it pauses only while every task has nothing
 * to do but wait, and resumes on any news. That is why it cannot deadlock.
 */
public final class InputPauser implements Runnable {
    private static final Logger LOG = LoggerFactory.getLogger(InputPauser.class);

    private final RingLog log;
    private final LocalTasks tasks;
    private final HeldLimit limit;
    private final AbsentWorkers absentWorkers;
    private final StreamsApp app;
    private final Supplier<Optional<String>> registryOutage;
    private boolean wasFull;

    public InputPauser(
            RingLog log,
            LocalTasks tasks,
            HeldLimit limit,
            AbsentWorkers absentWorkers,
            StreamsApp app,
            Supplier<Optional<String>> registryOutage) {
        this.log = log;
        this.tasks = tasks;
        this.limit = limit;
        this.absentWorkers = absentWorkers;
        this.app = app;
        this.registryOutage = registryOutage;
    }

    @Override
    public void run() {
        Optional<String> full = limit.reached();
        if (full.isPresent() != wasFull) {
            wasFull = full.isPresent();
            tasks.setFull(wasFull);
            full.ifPresentOrElse(LOG::warn, () -> LOG.info("Held records are below their limit again"));
        }
        app.streams().ifPresent(streams -> pauser(streams, wasFull));
    }

    private void pauser(KafkaStreams streams, boolean full) {
        RingState state = log.state();
        Set<String> absent = absentWorkers.names();
        boolean holding = !state.moving().isEmpty() || !absent.isEmpty();
        boolean waiting = (full && holding) || registryOutage.get().isPresent();
        boolean pause = waiting
                && streams.state() == KafkaStreams.State.RUNNING
                && tasks.allIdleAt(state, absent, assignedTasks(streams));
        if (pause && !streams.isPaused()) {
            streams.pause();
        } else if (!pause && streams.isPaused()) {
            streams.resume();
        }
    }

    private static int assignedTasks(KafkaStreams streams) {
        return streams.metadataForLocalThreads().stream()
                .mapToInt(thread -> thread.activeTasks().size())
                .sum();
    }
}
