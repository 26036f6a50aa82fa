package dev.ringroad.managed.streams;

import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.outcome.Wait;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Stops Streams applications, keeps them out of their groups, and starts them again. Not thread-safe.
 *
 * <p>A task that runs takes its local store to be the end of its changelog, and would skip for good what anybody else wrote there.
 */
final class Applications {
    /** Far less than a lock lasts, so it is also what notices that this command has stood still. */
    private static final long RENEW_MS = 20_000;

    private final StreamsWorld world;
    private final Set<String> names;
    private final @Nullable ApplicationControl control;
    private final long startTimeoutMs;
    private final Map<String, CompletableFuture<ApplicationControl.Exit>> stops = new HashMap<>();
    private final Map<String, CompletableFuture<ApplicationControl.Exit>> starts = new HashMap<>();
    private final Map<String, Long> lockedAt = new HashMap<>();
    private final Map<String, Long> startedAt = new HashMap<>();
    private final Set<String> letIn = new HashSet<>();

    /** With no control, a person is asked to stop and start them. */
    Applications(StreamsWorld world, Set<String> names, @Nullable ApplicationControl control, long startTimeoutMs) {
        this.world = world;
        this.names = names;
        this.control = control;
        this.startTimeoutMs = startTimeoutMs;
    }

    /** Returns what it waits for, or nothing while all are locked out. The action is run whenever a lock is taken or renewed. */
    List<Wait> keepOut(BiConsumer<String, StreamsWorld.Lock> whileLocked) {
        return names.stream()
                .flatMap(name -> keepOut(name, whileLocked).stream())
                .toList();
    }

    /** Returns what it waits for, or nothing once all are running. They must have been let in. */
    List<Wait> start() {
        return names.stream().flatMap(name -> start(name).stream()).toList();
    }

    void letIn() {
        for (String name : names) {
            if (!letIn.contains(name)) {
                world.letIn(name);
                letIn.add(name);
            }
        }
    }

    private Optional<Wait> keepOut(String name, BiConsumer<String, StreamsWorld.Lock> whileLocked) {
        if (lockedAt.containsKey(name) && world.now() - lockedAt.get(name) < RENEW_MS) {
            return Optional.empty();
        }
        // The command is run even if the group is empty, since a scheduler may be about to start an instance.
        if (control != null) {
            ApplicationControl.Exit exit =
                    stops.computeIfAbsent(name, control::stop).getNow(null);
            if (exit == null) {
                return Optional.of(new Wait.StopCommand(name));
            }
            if (exit.status() != 0) {
                throw new RefusedException(new Refusal.StopCommandFailed(name, exit.status(), exit.output()));
            }
        }
        long askedAt = world.now();
        Optional<StreamsWorld.Lock> lock =
                world.presence(name) == StreamsWorld.Presence.NOBODY ? world.lockOut(name) : Optional.empty();
        if (lock.isEmpty()) {
            return Optional.of(control != null ? new Wait.MembersToLeave(name) : new Wait.UserToStop(name));
        }
        try (StreamsWorld.Lock held = lock.get()) {
            whileLocked.accept(name, held);
        }
        lockedAt.put(name, askedAt);
        return Optional.empty();
    }

    private Optional<Wait> start(String name) {
        StreamsWorld.Presence presence = world.presence(name);
        if (control == null) {
            return presence == StreamsWorld.Presence.RUNNING
                    ? Optional.empty()
                    : Optional.of(new Wait.UserToStart(name));
        }
        // One instance that a scheduler has started does not show that all have been.
        ApplicationControl.Exit exit =
                starts.computeIfAbsent(name, control::start).getNow(null);
        if (exit == null) {
            return Optional.of(new Wait.StartCommand(name));
        }
        if (exit.status() != 0) {
            throw new RefusedException(new Refusal.StartCommandFailed(name, exit.status(), exit.output()));
        }
        if (presence == StreamsWorld.Presence.RUNNING) {
            return Optional.empty();
        }
        if (world.now() - startedAt.computeIfAbsent(name, unused -> world.now()) > startTimeoutMs) {
            throw new RefusedException(new Refusal.ApplicationDidNotStart(name, startTimeoutMs / 1_000));
        }
        return Optional.of(new Wait.MembersToJoin(name));
    }
}
