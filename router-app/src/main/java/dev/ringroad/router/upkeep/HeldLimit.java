package dev.ringroad.router.upkeep;

import dev.ringroad.router.config.RouterNames;
import dev.ringroad.router.config.RouterSetting;
import dev.ringroad.router.routing.LocalTasks;
import java.util.Optional;

/** The most that an instance may hold before it stops reading its input. */
public record HeldLimit(long maxBytes, LocalTasks tasks, RouterNames names) {
    /** Returns why the limit stops the input, if it does. */
    public Optional<String> reached() {
        if (tasks.heldBytes() < maxBytes) {
            return Optional.empty();
        }
        return Optional.of("Input is slowed, because held records have reached " + RouterSetting.HELD_MAX_BYTES + "="
                + maxBytes + "; see whom they wait for with " + names.command("status"));
    }
}
