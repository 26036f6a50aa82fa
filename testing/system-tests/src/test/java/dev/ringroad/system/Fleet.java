package dev.ringroad.system;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.testkit.Child;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.ThreeBrokers;
import dev.ringroad.text.Figures;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.kafka.common.GroupState;
import org.awaitility.core.ConditionTimeoutException;

/** Routers as processes of their own, to be killed, paused, added and removed. */
final class Fleet {
    /** Whether {@code -Pfaults} asks for the suite at full length. */
    static final boolean LONG = Boolean.getBoolean("faults.long");

    private final Rig rig;
    private final Random random;
    private final Map<Path, Child> routers = new LinkedHashMap<>();

    Fleet(Rig rig, Random random, int size) {
        this.rig = rig;
        this.random = random;
        IntStream.range(0, size).forEach(i -> add());
        awaitStarted();
    }

    Child add() {
        Map<String, String> more = new HashMap<>(Map.of("transaction.timeout.ms", "5000"));
        // Only every other router goes over the links, so that a cut parts the routers from each other.
        if (rig.kafka.broker() instanceof ThreeBrokers brokers && routers.size() % 2 == 0) {
            more.put("bootstrap.servers", brokers.linkedServers());
        }
        Path settings = rig.pipeline.settingsFile(more);
        routers.put(settings, rig.pipeline.routerProcess(settings));
        return routers.get(settings);
    }

    /** Kills a router with SIGKILL, and starts it again on the state folder that it left. */
    void killOne() {
        kill(pick());
    }

    void killAll() {
        List.copyOf(routers.keySet()).forEach(this::kill);
    }

    void stopOne() {
        Child router = routers.remove(pick());
        router.awaitOutput("Routing");
        router.signal("TERM");
        assertThat(router.finish().status()).as(router.err()).isZero();
    }

    /** Freezes a router until the group has dropped it and the others have gone on. */
    void pauseOnePastItsSession() {
        awaitAllInGroup();
        Child router = routers.get(pick());
        router.signal("STOP");
        awaitMembers(routers.size() - 1);
        awaitProgress();
        router.signal("CONT");
    }

    /** Waits until all that has been sent so far could have been processed. */
    void awaitProgress() {
        long sent = rig.checker.sent();
        try {
            Rig.patiently().until(() -> assertAlive() && rig.checker.processed() >= sent);
        } catch (ConditionTimeoutException e) {
            String logs = routers.values().stream().map(Fleet::describe).collect(joining("\n"));
            throw new AssertionError(
                    "Waited for " + sent + " records, and " + rig.checker.processed() + " of " + rig.checker.sent()
                            + " came.\n" + logs + rig.workers("status").out(),
                    e);
        }
    }

    void awaitStarted() {
        routers.values().forEach(router -> router.awaitOutput("Routing"));
    }

    void awaitAllInGroup() {
        awaitStarted();
        awaitMembers(routers.size());
    }

    /** Ends the traffic, prints how the history went, and checks it. */
    void finish(String what, long sentBeforeFaults) {
        rig.traffic.stop();
        awaitProgress();
        rig.awaitRouted();
        // A doubled record would come after the last one that was due.
        Rig.patiently()
                .until(() -> rig.status()
                        .get("workers")
                        .valueStream()
                        .allMatch(worker -> worker.get("lag").longValue() == 0));
        System.out.println(what + ": " + Figures.count(rig.checker.sent() - sentBeforeFaults, "record")
                + " sent while faults ran, " + rig.checker.verdict() + ", " + rig.checker.forgiven()
                + " repeated after a worker's death");
        rig.assertDelivered();
    }

    boolean assertAlive() {
        for (Child router : routers.values()) {
            assertThat(router.process().isAlive()).as(() -> describe(router)).isTrue();
        }
        return true;
    }

    private static String describe(Child router) {
        return router.process() + "\n" + router.out() + router.err();
    }

    private void awaitMembers(int count) {
        Rig.patiently()
                .until(() ->
                        Kafka.join(rig.kafka
                                        .admin()
                                        .describeConsumerGroups(List.of(rig.pipeline.name()))
                                        .all())
                                .values()
                                .stream()
                                .allMatch(group -> group.groupState() == GroupState.STABLE
                                        && group.members().size() == count));
    }

    private void kill(Path settings) {
        assertAlive();
        routers.get(settings).close();
        routers.put(settings, rig.pipeline.routerProcess(settings));
    }

    private Path pick() {
        return List.copyOf(routers.keySet()).get(random.nextInt(routers.size()));
    }
}
