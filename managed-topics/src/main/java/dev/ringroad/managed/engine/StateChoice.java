package dev.ringroad.managed.engine;

import org.jspecify.annotations.Nullable;

/**
 * What is to become of state that lies by key.
 *
 * @param leaves whether to go ahead though a compacted topic or a Streams application will be left wrong
 * @param moves whether to move compacted topics' state
 * @param throttle the most bytes to copy in a second, 0 for no limit, or null if none was given
 */
public record StateChoice(
        boolean leaves, boolean moves, @Nullable Long throttle) {
    /** A change that would leave state behind is refused. */
    public static final StateChoice NONE = new StateChoice(false, false, null);
}
