package dev.ringroad.managed.store;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.plan.HistoryRecord;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.mapping.Placer;
import dev.ringroad.plan.PlanRecord;
import dev.ringroad.plan.PlanText;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** A backup of the plan topic: what is in force there, in that topic's own formats. docs/internals/formats.md describes it. */
public record PlanExport(List<SavedPlan> plans, List<String> history) {
    /** The time is the record's timestamp. */
    public record SavedPlan(long writtenAt, String text) {}

    public static PlanExport of(PlanTopicContents planTopic) {
        if (!planTopic.hasHeader()) {
            throw new RefusedException(new Refusal.NoPlanTopic(planTopic.name()));
        }
        List<TopicPlan> plans = planTopic.topics().stream()
                .map(topic -> planTopic.planOf(Set.of(topic)))
                .distinct()
                .toList();
        // This release would write such a plan without what it does not know.
        plans.stream()
                .filter(plan -> plan.unknown().forbidWriting())
                .findFirst()
                .ifPresent(plan -> {
                    throw new RefusedException(new Refusal.NeedsNewerRelease(
                            plan.topics(), plan.unknown().lacking()));
                });
        return new PlanExport(
                plans.stream()
                        .map(plan -> new SavedPlan(plan.timestamp(), text(PlanFormat.write(plan, planTopic.logId()))))
                        .toList(),
                plans.stream()
                        .flatMap(plan -> plan.members().entrySet().stream())
                        .flatMap(member -> planTopic
                                .history()
                                .of(member.getKey(), member.getValue().id())
                                .stream())
                        .distinct()
                        .map(record -> text(HistoryFormat.write(record)))
                        .toList());
    }

    /** Throws an {@link IllegalArgumentException} that says which is damaged. */
    public List<TopicPlan> readPlans() {
        List<TopicPlan> read = new ArrayList<>();
        Set<String> topics = new HashSet<>();
        for (SavedPlan saved : plans) {
            try {
                PlanRecord record =
                        new PlanRecord(PlanText.parse(saved.text().getBytes(ISO_8859_1)), saved.writtenAt());
                if (record.text.version() == 0 || record.revisions.isEmpty()) {
                    throw new IllegalArgumentException("it is no plan");
                }
                if (!record.revisions.keySet().stream().allMatch(topics::add)) {
                    throw new IllegalArgumentException("it has a topic of an earlier plan");
                }
                read.add(PlanFormat.read(record, record.revisions.keySet()));
                var unused = Placer.of(record.now());
            } catch (IllegalArgumentException e) {
                throw new IllegalArgumentException(
                        "plan " + (plans.indexOf(saved) + 1) + " cannot be read: " + e.getMessage(), e);
            }
        }
        return read;
    }

    /** As {@link #readPlans}. */
    public List<HistoryRecord> readHistory() {
        return history.stream()
                .map(text -> HistoryFormat.read(PlanText.parse(text.getBytes(ISO_8859_1)))
                        .orElseThrow(() -> new IllegalArgumentException(
                                "history record " + (history.indexOf(text) + 1) + " cannot be read")))
                .toList();
    }

    /** Says which plans were caught in the middle of something that a restore does not carry on. */
    public List<Warning> warnings() {
        return readPlans().stream()
                .filter(plan -> !plan.isSettled())
                .<Warning>map(plan -> new Warning.ExportedDuringChange(plan.topics()))
                .toList();
    }

    private static String text(PlanText record) {
        return new String(record.bytes(), ISO_8859_1);
    }
}
