package dev.ringroad.managed.streams;

import java.util.concurrent.CompletableFuture;

/** The user's way to stop and start Streams applications. Neither call may wait for its command to end. */
public interface ApplicationControl {
    /** How a command ended, with the last of what it printed. */
    record Exit(int status, String output) {}

    CompletableFuture<Exit> stop(String application);

    CompletableFuture<Exit> start(String application);
}
