package dev.ringroad.managed.kafka;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.RangeReader;
import dev.ringroad.cluster.Replication;
import dev.ringroad.cluster.Topic;
import dev.ringroad.cluster.Topics;
import dev.ringroad.managed.answers.Answer;
import dev.ringroad.managed.answers.RollCallTopics;
import dev.ringroad.managed.store.AnswerFormat;
import dev.ringroad.rollcall.Participant;
import dev.ringroad.text.Failure;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.errors.RetriableException;
import org.jspecify.annotations.Nullable;

/** The {@link RollCallTopics} of a real cluster. Not thread-safe. */
public final class KafkaRollCallTopics implements RollCallTopics, AutoCloseable {
    /** An answer is needed until its change ends. A broker would refuse one from a clock that is far ahead, if it kept its timestamp. */
    private static final Map<String, String> PREFERRED = Map.of(
            TopicConfig.RETENTION_MS_CONFIG,
            Long.toString(Duration.ofDays(1).toMillis()),
            TopicConfig.MESSAGE_TIMESTAMP_TYPE_CONFIG,
            "LogAppendTime");
    /** Answers have no key, so a topic that is compacted by default would refuse them. */
    private static final Map<String, String> REQUIRED =
            Map.of(TopicConfig.CLEANUP_POLICY_CONFIG, TopicConfig.CLEANUP_POLICY_DELETE);
    /** A flood of answers must not keep the command from its other work. */
    private static final Duration LONGEST_READ = Duration.ofSeconds(3);

    private final Cluster cluster;
    private final PlanLog log;
    private final String name;
    private @Nullable RangeReader reader;

    public KafkaRollCallTopics(Cluster cluster, PlanLog log) {
        this.cluster = cluster;
        this.log = log;
        this.name = log.name() + Participant.ANSWER_TOPIC_SUFFIX;
    }

    @Override
    public String answerTopic() {
        return name;
    }

    @Override
    public Optional<String> prepare() {
        if (!Topics.isLegalName(name)) {
            return Optional.of("its name is too long");
        }
        if (!cluster.topics().mayWrite(log.name())) {
            return Optional.of("this client may not write to topic " + log.name());
        }
        try {
            if (topic().isEmpty()) {
                Replication.safe(cluster.brokers(), Optional.empty())
                        .topic(name, Optional.of(1), REQUIRED, PREFERRED)
                        .create(cluster);
            }
            return cluster.topics().mayRead(name) ? Optional.empty() : Optional.of("this client may not read it");
        } catch (Failure e) {
            if (Failure.causedBy(e, RetriableException.class)) {
                throw e;
            }
            return Optional.of(Failure.reason(e));
        }
    }

    @Override
    public long answersEnd() {
        return KafkaCalls.call(cluster, () -> end(cluster.topics().get(name)));
    }

    @Override
    public void call(String id, Set<String> topics, int round, long lastsMs) {
        KafkaCalls.call(cluster, () -> log.append(id, AnswerFormat.rollCall(topics, round, lastsMs)));
    }

    @Override
    public void end(String id) {
        try {
            log.delete(Set.of(id));
        } catch (Failure | KafkaException e) {
            // Producers end it by themselves, and a later change leaves the tombstone.
        }
    }

    /** A topic that is gone, or that this client may not read, has no answers. Those who gave them then count as silent. */
    @Override
    public long readAnswers(long from, Consumer<Optional<Answer>> each) {
        return KafkaCalls.call(cluster, () -> {
            Topic topic = topic().orElse(null);
            long end = topic == null ? 0 : end(topic);
            if (topic == null || end <= from || !cluster.topics().mayRead(name)) {
                return from;
            }
            long start = Math.max(from, cluster.offsets().starts(topic).get(0));
            reader = reader != null ? reader : new RangeReader(cluster);
            return reader.read(topic, 0, start, end, LONGEST_READ, record -> {
                each.accept(AnswerFormat.read(record.value()));
                return true;
            });
        });
    }

    @Override
    public void close() {
        if (reader != null) {
            reader.close();
        }
    }

    private Optional<Topic> topic() {
        return Optional.ofNullable(cluster.topics().visible(Set.of(name)).get(name));
    }

    private long end(Topic topic) {
        return cluster.offsets().ends(topic, IsolationLevel.READ_COMMITTED).get(0);
    }
}
