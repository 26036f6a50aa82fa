package dev.ringroad.router.routing;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The tasks of one stream thread that may have stopped ticking. The thread's consumer has them look for news after each poll. */
final class SleepingTasks {
    private static final ThreadLocal<SleepingTasks> OF_THREAD = ThreadLocal.withInitial(SleepingTasks::new);

    /** A task. */
    interface Sleeper {
        /** Starts to tick again, if there is a reason to. */
        void wakeOnNews();
    }

    /** Another thread may close a task. */
    private final Set<Sleeper> tasks = ConcurrentHashMap.newKeySet();

    private boolean consumerWakes;

    static SleepingTasks ofThisThread() {
        return OF_THREAD.get();
    }

    void add(Sleeper task) {
        tasks.add(task);
    }

    void remove(Sleeper task) {
        tasks.remove(task);
    }

    /** Returns whether anything would wake a task. Under the streams protocol, Streams polls with a consumer of its own. */
    boolean allowsSleep() {
        return consumerWakes;
    }

    void wakeOnNews() {
        consumerWakes = true;
        tasks.forEach(Sleeper::wakeOnNews);
    }
}
