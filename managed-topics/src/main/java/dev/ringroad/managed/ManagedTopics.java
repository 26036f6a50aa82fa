package dev.ringroad.managed;

import static java.util.Objects.requireNonNull;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Topic;
import dev.ringroad.managed.kafka.PlanLog;
import dev.ringroad.managed.kafka.UserRecords;
import dev.ringroad.managed.kafka.Writers;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.text.Failure;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** One command's connection to a cluster and its plans. Not thread-safe. */
public final class ManagedTopics implements AutoCloseable {
    final Cluster cluster;
    final Writers writers;
    final PlanLog log;
    final UserRecords records;

    /** Opens clients beside the given connection, which stays the caller's to close. */
    public ManagedTopics(Cluster cluster, Map<String, String> settings, String planTopic) {
        this.cluster = cluster;
        this.writers = new Writers(cluster, settings);
        this.log = new PlanLog(writers, planTopic);
        this.records = new UserRecords(cluster);
    }

    /** Returns where a topic's keys go now, if it has a plan. */
    public Optional<Mapping> mapping(String topic) {
        if (!log.sync()) {
            return Optional.empty();
        }
        return log.plan(topic).map(plan -> {
            OpenChange change = plan.change();
            boolean switched = change != null
                    && change.step() == Step.ANNOUNCED
                    && System.currentTimeMillis() >= plan.timestamp() + OpenChange.LEAD_MS;
            return switched ? requireNonNull(change).to() : plan.mapping();
        });
    }

    /** Returns the one plan of some topics, with any others that are managed along with them. */
    TopicPlan planOf(Set<String> topics) {
        boolean any = log.sync();
        TopicPlan found = null;
        for (String topic : topics) {
            TopicPlan plan = (any ? log.plan(topic) : Optional.<TopicPlan>empty())
                    .orElseThrow(() -> new Failure("Topic " + topic + " is not managed: "
                            + (any
                                    ? log.name() + " has no plan for it"
                                    : "there is no topic " + log.name() + ", or this client may not see it")
                            + ". Run 'ringroad topics manage' first"));
            if (found != null && !found.topics().equals(plan.topics())) {
                throw new Failure("Topics " + String.join(", ", topics)
                        + " are not managed together. Name one at a time, or join them with 'ringroad topics manage'");
            }
            found = plan;
        }
        return requireNonNull(found);
    }

    /** Says why a plan does not fit one of its topics any more, if it does not. */
    Optional<String> outdated(TopicPlan plan, Map<String, Topic> topics) {
        for (Map.Entry<String, TopicPlan.Member> member : plan.members().entrySet()) {
            Topic topic = topics.get(member.getKey());
            if (topic == null || !topic.id().toString().equals(member.getValue().id())) {
                return Optional.of(
                        "Topic " + member.getKey()
                                + " has been deleted since its plan was made. Run 'ringroad topics manage' again: once it is back, or now for the other topics alone");
            }
        }
        return Optional.empty();
    }

    @Override
    public void close() {
        records.close();
        log.close();
    }
}
