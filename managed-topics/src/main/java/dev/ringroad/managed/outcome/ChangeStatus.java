package dev.ringroad.managed.outcome;

import dev.ringroad.managed.plan.Step;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * An open change, as users see it. The names are those of the JSON.
 *
 * @param balance whether it is a balance, and not a resize
 * @param step the code of a {@link Step}, which may be a newer release's
 * @param receivers the partitions that keys go to, in which the gate holds consumers
 * @param gateLeftMs until the brokers open the gate, or null if it is not shut
 */
public record ChangeStatus(
        int from,
        int to,
        boolean balance,
        String step,
        Set<String> groups,
        Set<Integer> receivers,
        @Nullable Long gateLeftMs) {
    public boolean isAt(Step known) {
        return Step.of(step) == known;
    }
}
