package dev.ringroad.cli.watch;

import dev.ringroad.cli.fleet.Entry;
import dev.ringroad.managed.ManagedTopics;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.router.monitor.HealthChecks;
import dev.ringroad.text.Failure;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Measures every managed topic at a steady pace, and has each sized by its entry in the file. One thread runs it, and any may scrape or stop it. */
public final class Watcher implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Watcher.class);
    private static final Duration INTERVAL = Duration.ofSeconds(5);

    /** Far more than the calls of one round can take while Kafka is away. */
    private static final Duration STUCK = Duration.ofMinutes(10);

    private final ManagedTopics managed;
    private final ReloadedFile file;
    private final Meter meter;
    private final WatcherMetrics metrics = new WatcherMetrics();
    private final @Nullable Leadership leadership;
    private final Changes changes;
    private final CountDownLatch stop = new CountDownLatch(1);
    private final Map<Set<String>, WatchedPlan> watched = new LinkedHashMap<>();
    private volatile long lastRound = System.nanoTime();
    private volatile @Nullable String kafkaProblem = "The first measurement is not taken yet";
    private boolean leads;

    /** It only logs what it would do, unless it is to execute. */
    public Watcher(ManagedTopics managed, @Nullable Path file, boolean execute) {
        this.managed = managed;
        this.file = new ReloadedFile(file);
        this.meter = new Meter(managed.cluster());
        this.changes = new Changes(managed);
        this.leadership = execute ? new Leadership(managed.cluster(), managed.planTopic()) : null;
    }

    public HealthChecks checks() {
        HealthChecks checks = new HealthChecks();
        checks.add(
                HealthChecks.Check.WATCHER,
                () -> System.nanoTime() - lastRound > STUCK.toNanos()
                        ? Optional.of("It has stopped measuring")
                        : Optional.empty());
        checks.add(HealthChecks.Check.KAFKA, () -> Optional.ofNullable(kafkaProblem));
        return checks;
    }

    public String scrape() {
        return metrics.scrape();
    }

    public void requestStop() {
        stop.countDown();
    }

    /** Returns once it is asked to stop. */
    public void run() {
        LOG.info(
                "Watching the plans in topic {}{}",
                managed.planTopic(),
                leadership == null ? ", and changing nothing" : "");
        try {
            do {
                lastRound = System.nanoTime();
                tryRound();
            } while (!stop.await(lastRound + INTERVAL.toNanos() - System.nanoTime(), TimeUnit.NANOSECONDS));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    @Override
    public void close() {
        changes.close();
        if (leadership != null) {
            leadership.close();
        }
        meter.close();
    }

    private void tryRound() {
        try {
            round();
            kafkaProblem = null;
        } catch (Failure | KafkaException | RefusedException e) {
            String problem = Changes.explain(e);
            if (!problem.equals(kafkaProblem)) {
                LOG.warn("Cannot measure the topics: {}", problem);
            }
            kafkaProblem = problem;
        }
    }

    private void round() {
        boolean reloaded = file.reload();
        Map<String, TopicPlan> plans = managed.plans();
        follow(plans, reloaded);
        meter.measure(watched.values());
        lead(leadership != null && !plans.isEmpty() && leadership.isHeld());
        for (WatchedPlan plan : watched.values()) {
            lookAt(plan, () -> plan.show(managed.openChange(plan.plan()).orElse(null)));
            act(plan);
        }
        // Records are read only for one plan in each round, and only if it has new ones.
        watched.values().stream()
                .filter(WatchedPlan::hasUncheckedRecords)
                .min(Comparator.comparingLong(WatchedPlan::checkedAt))
                .ifPresent(plan -> {
                    plan.beginCheck();
                    lookAt(plan, () -> plan.checked(managed.glanceAt(plan.plan())));
                });
        metrics.publish(watched.values(), leads, file.isBroken());
    }

    /** Trouble with one plan's topics, such as a missing ACL, must not keep the others from their turn. */
    private static void lookAt(WatchedPlan plan, Runnable look) {
        try {
            look.run();
        } catch (Failure | KafkaException | RefusedException e) {
            plan.cannotLook(Changes.explain(e));
        }
    }

    private void follow(Map<String, TopicPlan> plans, boolean reloaded) {
        Map<Set<String>, TopicPlan> byInputs = new HashMap<>();
        plans.values().forEach(plan -> byInputs.put(plan.inputs(), plan));
        boolean regrouped = !byInputs.keySet().equals(watched.keySet());
        watched.keySet().retainAll(byInputs.keySet());
        byInputs.forEach((inputs, plan) ->
                watched.computeIfAbsent(inputs, unused -> new WatchedPlan(plan)).follow(plan));
        if (reloaded || regrouped) {
            Map<Set<String>, Entry> entries = file.contents().resolve(plans.keySet(), managed.planTopic());
            watched.forEach((inputs, plan) -> plan.use(entries.get(inputs), reloaded));
            entries.keySet().stream()
                    .filter(topics -> !watched.containsKey(topics))
                    .forEach(topics -> LOG.warn(
                            "{}: left alone, since the file and the plans differ in which topics are managed, and together. 'ringroad topics apply' shows how",
                            String.join(", ", topics)));
        }
    }

    private void lead(boolean held) {
        if (held != leads) {
            LOG.info(held ? "This instance is now the one that acts" : "This instance no longer acts");
        }
        leads = held;
        changes.allow(held);
    }

    private void act(WatchedPlan plan) {
        plan.settle();
        Optional<WatchedPlan.Intent> intent = plan.intent();
        if (intent.isPresent() && leads && changes.hasRoom()) {
            LOG.info("{}: {}", plan.name(), intent.get().description());
            plan.began(
                    intent.get(),
                    changes.start(
                            plan.plan().topics(),
                            intent.get().goal(),
                            intent.get().options()));
        } else if (intent.isPresent() && leadership == null) {
            plan.note(
                    intent.get().action(),
                    "with --execute it would " + intent.get().description());
        }
    }
}
