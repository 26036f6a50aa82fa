package dev.ringroad.managed.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.RangeReader;
import dev.ringroad.cluster.Replication;
import dev.ringroad.cluster.Topic;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.plan.HistoryRecord;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.store.HistoryFormat;
import dev.ringroad.managed.store.PlanFormat;
import dev.ringroad.managed.store.PlanTopicContents;
import dev.ringroad.managed.store.PlanTopicSettings;
import dev.ringroad.plan.PlanText;
import dev.ringroad.plan.Plans;
import dev.ringroad.text.Failure;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;

/** The plan topic, as a command reads and writes it. Not thread-safe. */
public final class PlanLog implements AutoCloseable {
    private final Writers writers;
    private final Cluster cluster;
    private final String name;
    private final RangeReader reader;
    private final PlanTopicContents contents;
    private long position;
    private @Nullable Producer<byte[], byte[]> producer;

    public PlanLog(Writers writers, String name) {
        this.writers = writers;
        this.cluster = writers.cluster();
        this.name = name;
        this.reader = new RangeReader(cluster);
        this.contents = new PlanTopicContents(name);
    }

    /** Reads to the end. What it returns has no header if the topic is missing or hidden, or is empty and fit for plans. */
    public PlanTopicContents sync() {
        Topic topic = cluster.topics().visible(List.of(name)).get(name);
        if (topic == null && contents.exists()) {
            throw new Failure(
                    "Topic " + name + " is gone, or a broker that is starting does not know it yet",
                    new UnknownTopicOrPartitionException());
        }
        if (topic == null) {
            return contents;
        }
        contents.seeTopicId(topic.id().toString());
        List<Long> ends = cluster.offsets().ends(topic, IsolationLevel.READ_UNCOMMITTED);
        if (ends.stream().allMatch(offset -> offset == 0)) {
            PlanTopicSettings.requireMadeForPlans(
                    name, cluster.topics().settings(name), () -> cluster.settingsOnTopic(name));
            return contents;
        }
        long end = ends.get(0);
        position = Math.max(position, reader.read(topic, 0, position, end, cluster.readerPatience(), this::accept));
        if (position < end) {
            throw new Failure("Cannot read topic " + name + " to its end; check its brokers", new TimeoutException());
        }
        contents.requireHeader();
        return contents;
    }

    /** Makes the topic unless it is there, and writes its header unless it has one. */
    public void create() {
        if (!sync().hasHeader()) {
            create(List.of(), List.of());
        }
    }

    /** Makes a topic that has no header. That comes last, since no producer starts before it, and so none takes a topic for unmanaged. */
    public void create(List<TopicPlan> plans, List<HistoryRecord> history) {
        if (!contents.exists()) {
            Replication.safe(cluster.brokers(), Optional.empty())
                    .topic(name, Optional.of(1), PlanTopicSettings.REQUIRED, PlanTopicSettings.PREFERRED)
                    .create(cluster);
            PlanTopicSettings.requireApplied(name, cluster.topics().settings(name));
        }
        String id = cluster.topics().get(name).id().toString();
        history.forEach(this::append);
        plans.forEach(plan -> append(UUID.randomUUID().toString(), PlanFormat.write(plan, id)));
        append(Plans.HEADER, PlanText.of(id));
        sync();
    }

    /** Returns a topic's plan, as of the last {@link #sync}. */
    public Optional<TopicPlan> plan(String topic) {
        return contents.plan(topic);
    }

    /** Appends a revision, and returns whether it came into force for all its topics. */
    public boolean write(TopicPlan next) {
        return write(next, PlanFormat.write(next, contents.logId()));
    }

    /** As {@link #write}, for the revision with which its topics stop being managed. */
    public boolean writeLast(TopicPlan last) {
        return write(last, PlanFormat.write(last, contents.logId()).add(PlanFormat.UNMANAGED));
    }

    private boolean write(TopicPlan next, PlanText text) {
        String key = UUID.randomUUID().toString();
        long offset = append(key, text);
        sync();
        if (position <= offset) {
            throw new Failure(
                    "A new leader of topic " + name + " does not show the last write yet", new TimeoutException());
        }
        return contents.isInForce(key, next.members().keySet());
    }

    public void append(HistoryRecord record) {
        append(HistoryFormat.KEY_PREFIX + UUID.randomUUID(), HistoryFormat.write(record));
    }

    /** Lets compaction delete the records with some keys. */
    void delete(Set<String> keys) {
        for (String key : keys) {
            var unused = producer().send(new ProducerRecord<>(name, 0, key.getBytes(UTF_8), null));
        }
        producer().flush();
    }

    /** Says how the topic could lose plans. */
    public List<Warning> warnings() {
        Map<String, String> settings = cluster.topics().settings(name);
        List<Warning> warnings = new ArrayList<>();
        Replication.weakness(
                        cluster.topics().get(name), settings, cluster.brokers().count())
                .ifPresent(weakness -> warnings.add(new Warning.PlanTopicUnderReplicated(name, weakness)));
        PlanTopicSettings.faults(settings)
                .forEach(setting -> warnings.add(new Warning.PlanTopicSetting(name, setting)));
        return warnings;
    }

    public String name() {
        return name;
    }

    @Override
    public void close() {
        reader.close();
        if (producer != null) {
            producer.close(Duration.ZERO);
        }
    }

    private boolean accept(ConsumerRecord<byte[], byte[]> record) {
        contents.accept(
                record.key() == null ? "" : new String(record.key(), UTF_8), record.value(), record.timestamp());
        return true;
    }

    long append(String key, PlanText text) {
        return cluster.await(
                        producer().send(new ProducerRecord<>(name, 0, key.getBytes(UTF_8), text.bytes())),
                        "write to topic " + name)
                .offset();
    }

    private Producer<byte[], byte[]> producer() {
        producer = producer != null ? producer : writers.plain();
        return producer;
    }
}
