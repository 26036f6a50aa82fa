package dev.ringroad.cli.watch;

import dev.ringroad.balance.Measure;
import dev.ringroad.managed.outcome.ChangeStatus;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.sizing.Policy;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.prometheus.metrics.model.registry.MultiCollector;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshot;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The watcher's metrics, which docs/guides/watch.md lists. One thread publishes them, and any may scrape. */
final class WatcherMetrics {
    private final PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    private volatile MetricSnapshots published = MetricSnapshots.of();
    private Map<String, GaugeSnapshot.Builder> gauges = new HashMap<>();

    WatcherMetrics() {
        new JvmMemoryMetrics().bindTo(registry);
        MultiCollector latest = () -> published;
        registry.getPrometheusRegistry().register(latest);
    }

    String scrape() {
        return registry.scrape();
    }

    void publish(Collection<WatchedPlan> plans, boolean leads, boolean fileIsBroken) {
        gauges = new HashMap<>();
        set(
                "watch_measured_timestamp_seconds",
                "When the topics were last measured",
                System.currentTimeMillis() / 1e3,
                Labels.EMPTY);
        set("watch_leader", "1 on the instance that acts", leads ? 1 : 0, Labels.EMPTY);
        set(
                "watch_file_broken",
                "1 while the file has a mistake, and an earlier version holds",
                fileIsBroken ? 1 : 0,
                Labels.EMPTY);
        CounterSnapshot.Builder changes =
                CounterSnapshot.builder().name("ringroad_topic_changes").help("Changes that this instance has ended");
        for (WatchedPlan watched : plans) {
            Labels topic = Labels.of("topic", watched.name());
            addLoad(watched, topic);
            addChange(watched, topic);
            addTrouble(watched, topic);
            watched.changes.forEach((kind, count) ->
                    changes.dataPoint(CounterSnapshot.CounterDataPointSnapshot.builder()
                            .labels(topic.add("action", kind.get(0)).add("outcome", kind.get(1)))
                            .value((double) count)
                            .build()));
        }
        published = new MetricSnapshots(Stream.<MetricSnapshot>concat(
                        gauges.values().stream().map(GaugeSnapshot.Builder::build), Stream.of(changes.build()))
                .toList());
    }

    private void addLoad(WatchedPlan watched, Labels topic) {
        int inUse = watched.plan().mapping().active;
        set("topic_partitions_in_use", "Partitions that take records", inUse, topic);
        set("topic_partitions", "Partitions that exist", watched.measured.partitions, topic);
        if (watched.measured.lacksLeader) {
            set("topic_lacks_leader", "1 while it is not measured, since a partition has no leader", 1, topic);
        }
        watched.load().ifPresent(load -> {
            set("topic_records_per_second", "Offsets a second, in all partitions", load.total(), topic);
            set("topic_skew", "The fullest partition's rate over an even share", load.skew(inUse), topic);
            watched.policy()
                    .filter(Policy::followsLoad)
                    .ifPresent(policy -> set(
                            "topic_target_used",
                            "The fullest partition's rate over the file's target",
                            load.fullest()
                                    * (policy.measure() == Measure.BYTES ? watched.measured.bytesPerRecord : 1)
                                    / policy.target(),
                            topic));
        });
    }

    private void addChange(WatchedPlan watched, Labels topic) {
        set(
                "topic_change_open",
                "1 while a change or a move of state is open",
                watched.plan().isSettled() ? 0 : 1,
                topic);
        watched.change().map(ChangeStatus::gateLeftMs).ifPresent(left -> {
            set("topic_gate_left_seconds", "The time until a shut gate opens by itself", left / 1e3, topic);
            set("topic_held_records", "Offsets behind a shut gate", (double) watched.measured.held, topic);
        });
        watched.measured.awaited.forEach((group, lag) -> set(
                "topic_awaited_records",
                "Offsets that a group must commit before the gate opens",
                (double) lag,
                topic.add("group", group)));
    }

    private void addTrouble(WatchedPlan watched, Labels topic) {
        watched.status()
                .ifPresent(status -> set(
                        "topic_misplaced_records",
                        "Of the latest records, those in the wrong partition",
                        status.misplaced(),
                        topic));
        watched.unclaimed()
                .ifPresent(count -> set(
                        "topic_unclaimed_records",
                        "Records that no producer claimed in the last roll call",
                        (double) count,
                        topic));
        List<Object> findings = watched.findings();
        findings.stream()
                .flatMap(found -> found instanceof Flaw flaw ? Stream.of(flaw.code()) : Stream.empty())
                .distinct()
                .forEach(code -> set(
                        "topic_flaw", "1 for each flaw of the open or the last change", 1, topic.add("code", code)));
        findings.stream()
                .flatMap(found -> found instanceof Refusal refusal ? Stream.of(refusal.code()) : Stream.empty())
                .distinct()
                .forEach(code ->
                        set("topic_refusal", "1 for each reason why a change is refused", 1, topic.add("code", code)));
    }

    private void set(String name, String help, double value, Labels labels) {
        gauges.computeIfAbsent(
                        name,
                        unused ->
                                GaugeSnapshot.builder().name("ringroad_" + name).help(help))
                .dataPoint(GaugeSnapshot.GaugeDataPointSnapshot.builder()
                        .labels(labels)
                        .value(value)
                        .build());
    }
}
