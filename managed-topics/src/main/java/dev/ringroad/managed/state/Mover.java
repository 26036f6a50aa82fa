package dev.ringroad.managed.state;

import dev.ringroad.managed.outcome.Progress;

/** Takes one kind of move of state to its end, a turn at a time. It reports a verdict, and closes the move in the turn after. */
public interface Mover extends AutoCloseable {
    /** Does what is due, once no change is open. After a failure that may pass, call it again. */
    Progress turn();

    @Override
    void close();
}
