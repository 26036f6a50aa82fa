package dev.ringroad.managed.compacted;

import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.managed.plan.StateMove;
import dev.ringroad.mapping.Mapping;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Copies one topic's stranded keys in passes, and reads each pass back, until no key is stranded. Not thread-safe.
 *
 * <p>It stores no progress. A copy that was committed replaces its original like any other record, so whoever carries on
 * finds only the rest stranded.
 */
final class CopyForward implements AutoCloseable {
    private final StateWorld world;
    private final String topic;
    private final Mapping mapping;
    private final StateMove move;
    private final BooleanSupplier stillDriving;

    private Census census;
    private CopyPass.@Nullable Clients clients;
    private @Nullable CopyPass pass;
    private boolean lastPassFoundNothing;

    /** Where the topic ended after the last pass. */
    private @Nullable Map<Integer, Long> readBackTo;

    CopyForward(StateWorld world, String topic, Mapping mapping, StateMove move, BooleanSupplier stillDriving) {
        this.world = world;
        this.topic = topic;
        this.mapping = mapping;
        this.move = move;
        this.stillDriving = stillDriving;
        this.census = newCensus();
    }

    /** Works for a moment. Once it returns nothing, the census has an obstacle or else no stranded key. */
    Optional<List<Wait>> advance() {
        if (clients == null) {
            connect();
            return Optional.of(List.of());
        }
        if (pass != null) {
            Optional<Wait> copying = pass.advance();
            if (copying.isPresent()) {
                return copying.map(List::of);
            }
            lastPassFoundNothing = !pass.foundAny();
            pass = null;
            return Optional.of(List.of(new Wait.KeysToBeRead(topic, 0)));
        }
        readBackTo = readBackTo != null ? readBackTo : world.ends(topic, false);
        Optional<Wait> reading = census.readTo(readBackTo);
        if (reading.isPresent() || census.obstacle().isPresent()) {
            return reading.map(List::of);
        }
        if (!clients.newWrites().readTo(readBackTo)) {
            return Optional.of(List.of());
        }
        readBackTo = null;
        Census.Stranded stranded = census.stranded();
        if (stranded.keys() == 0 && !clients.newWrites().hasUnsettledCopies()) {
            return Optional.empty();
        }
        if (lastPassFoundNothing) {
            // A cleaning that had begun before compaction was held up has removed them, or somebody has trimmed the
            // topic.
            Census fresh = newCensus();
            close();
            census = fresh;
            return Optional.of(List.of());
        }
        census.beginPass();
        pass = new CopyPass(world, topic, census, stranded, clients, move.throttle());
        return Optional.of(List.of(new Wait.KeysToBeCopied(topic, stranded.keys(), false)));
    }

    Census census() {
        return census;
    }

    /** After an error it is not known how the last transaction ended. The census, which is long to make, still holds. */
    void disconnect() {
        CopyPass.Clients open = clients;
        clients = null;
        pass = null;
        readBackTo = null;
        lastPassFoundNothing = false;
        if (open != null) {
            open.writer().close();
            open.originals().close();
            open.newWrites().close();
        }
    }

    @Override
    public void close() {
        disconnect();
        census.close();
    }

    /** All commands share the id, so whoever is still driving once it has its producer is the only one that can commit. */
    private void connect() {
        StateWorld.Writer writer = world.writer(topic, move.id() + "-copy");
        try {
            if (stillDriving.getAsBoolean()) {
                clients = new CopyPass.Clients(
                        new NewWrites(world, topic, move.floorsOf(topic), census), world.reader(topic, true), writer);
            }
        } finally {
            if (clients == null) {
                writer.close();
            }
        }
    }

    private Census newCensus() {
        return new Census(world, topic, mapping, mapping, move.floorsOf(topic), move.heldSince());
    }
}
