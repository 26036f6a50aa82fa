package dev.ringroad.managed.engine;

import static java.util.Objects.requireNonNull;

import dev.ringroad.managed.outcome.Attendance;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.plan.PartitionId;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Checks that the repartition topics which are about to get a plan would follow it. Streams does not ask the producer's partitioner
 * about windowed keys, nor where the code has a partitioner of its own, and then no producer answers for the topic.
 */
final class RepartitionRollCall implements AutoCloseable {
    private final ChangeContext context;
    private final Map<String, String> applicationOfTopic;
    private final RollCall rollCall;

    RepartitionRollCall(ChangeContext context, Map<String, String> applicationOfTopic) {
        this.context = context;
        this.applicationOfTopic = applicationOfTopic;
        this.rollCall = new RollCall(
                context.world(),
                partitions(applicationOfTopic.keySet()),
                context.options().rollCall());
    }

    /** Does what is due, and returns the refusals once it is over. */
    Optional<List<Refusal>> advance() {
        return rollCall.advance()
                .map(findings -> applicationOfTopic.entrySet().stream()
                        .filter(topic -> !rollCall.wasAnsweredFor(topic.getKey())
                                || hasUnclaimed(topic.getKey(), findings)
                                || hasMisplaced(topic.getKey()))
                        .<Refusal>map(topic -> new Refusal.RepartitionNotByPlan(topic.getValue(), topic.getKey()))
                        .toList());
    }

    @Override
    public void close() {
        rollCall.close();
    }

    private boolean hasUnclaimed(String topic, RollCallFindings findings) {
        Attendance attendance = findings.attendance();
        return attendance == null
                || partitions(Set.of(topic)).stream()
                        .map(PartitionId::toString)
                        .anyMatch(attendance.unclaimed().partitions()::contains);
    }

    private boolean hasMisplaced(String topic) {
        return context.facts()
                .recentRecords(partitions(Set.of(topic)), Duration.ZERO)
                .misplaced(List.of(
                        requireNonNull(context.repartitions().placements().get(topic))))
                .isPresent();
    }

    private List<PartitionId> partitions(Set<String> topics) {
        return PlanInspection.partitions(context.facts().topics(topics));
    }
}
