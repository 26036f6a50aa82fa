package dev.ringroad.managed.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toSet;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.RangeReader;
import dev.ringroad.cluster.Replication;
import dev.ringroad.cluster.Topic;
import dev.ringroad.managed.plan.HistoryRecord;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.store.HistoryFormat;
import dev.ringroad.managed.store.PlanFormat;
import dev.ringroad.plan.PlanRecord;
import dev.ringroad.plan.PlanText;
import dev.ringroad.plan.Plans;
import dev.ringroad.text.Failure;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.UUID;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;

/** The plan topic, as a command reads and writes it. Not thread-safe. */
public final class PlanLog implements AutoCloseable {
    private static final String IF_DELETED =
            "Restart no producer yet. Delete it, and manage every topic again that was managed; or name another with --plan-topic";

    /**
     * A new reader stops at the end that the topic had when it began. If a plan were replaced and compacted away under
     * it, it would find neither that plan nor the next, and take the topic for unmanaged. min.compaction.lag.ms would
     * prevent that, but not every broker has it, so the tombstone itself waits this long.
     */
    private static final Duration KEPT_AFTER_REPLACEMENT = Duration.ofHours(1);

    private final Writers writers;
    private final Cluster cluster;
    private final String name;
    private final RangeReader reader;
    private final Plans plans = new Plans();

    /** For the key of each plan that has no tombstone, the timestamp at which it was written or last replaced for a topic. */
    private final Map<String, Long> lastNeeded = new HashMap<>();

    /** For each topic, the key of its plan. */
    private final Map<String, String> inForce = new HashMap<>();

    private long newestTimestamp;
    private @Nullable Topic topic;
    private long position;
    private @Nullable Producer<byte[], byte[]> producer;

    public PlanLog(Writers writers, String name) {
        this.writers = writers;
        this.cluster = writers.cluster();
        this.name = name;
        this.reader = new RangeReader(cluster);
    }

    /** Reads to the end, and returns false if the topic is missing or hidden, or is empty and ready for {@link #create}. */
    public boolean sync() {
        Topic found = cluster.topics().visible(List.of(name)).get(name);
        if (topic != null && (found == null || !found.id().equals(topic.id()))) {
            if (found == null) {
                throw new Failure(
                        "Topic " + name + " is gone, or a broker that is starting does not know it yet",
                        new UnknownTopicOrPartitionException());
            }
            throw new Failure("Topic " + name + " was deleted while this command ran, and its plans are lost");
        }
        if (found == null) {
            return false;
        }
        topic = found;
        List<Long> ends = cluster.offsets().ends(found, IsolationLevel.READ_UNCOMMITTED);
        if (ends.stream().allMatch(offset -> offset == 0)) {
            requireMadeForPlans();
            return false;
        }
        long end = ends.get(0);
        position = Math.max(position, reader.read(found, 0, position, end, cluster.readerPatience(), this::accept));
        if (position < end) {
            throw new Failure(
                    "Cannot read topic " + name + " to its end; check its brokers",
                    new org.apache.kafka.common.errors.TimeoutException());
        }
        plans.doubt().ifPresent(doubt -> {
            throw new Failure("Topic " + name + " " + doubt + (plans.log().isEmpty() ? ". " + IF_DELETED : ""));
        });
        return true;
    }

    /** Makes the topic unless it is there, and writes its header unless it has one. */
    public void create() {
        if (sync()) {
            return;
        }
        if (!exists()) {
            Replication.safe(cluster.brokers(), Optional.empty())
                    .topic(name, Optional.of(1), PlanTopicSettings.REQUIRED, PlanTopicSettings.PREFERRED)
                    .create(cluster);
            // A service may accept a setting and not apply it.
            List<String> faults = PlanTopicSettings.faults(cluster.topics().settings(name));
            if (!faults.isEmpty()) {
                throw new Failure("Topic " + name + " was created, but cannot hold plans: it "
                        + String.join("; it ", faults) + ". Change that, and run this command again");
            }
        }
        append(
                Plans.HEADER,
                PlanText.of(cluster.topics().get(name).id().toString()).bytes());
        sync();
    }

    /** Returns whether the topic was there at the last {@link #sync}, with or without a header. */
    public boolean exists() {
        return topic != null;
    }

    /** Returns the managed topics, as of the last {@link #sync}. */
    public SortedSet<String> topics() {
        return new TreeSet<>(inForce.keySet());
    }

    /** Returns a topic's plan, as of the last {@link #sync}. */
    public Optional<TopicPlan> plan(String of) {
        PlanRecord plan = plans.byTopic().get(of);
        if (plan == null) {
            return Optional.empty();
        }
        Set<String> together = plan.revisions.keySet().stream()
                .filter(other -> Objects.equals(inForce.get(other), inForce.get(of)))
                .collect(toSet());
        try {
            return Optional.of(PlanFormat.read(plan, together));
        } catch (IllegalArgumentException e) {
            throw new Failure("The plan of topic " + of + " in " + name + " cannot be read: " + e.getMessage(), e);
        }
    }

    /** Appends a revision, and returns whether it came into force for all its topics. */
    public boolean write(TopicPlan next) {
        String key = UUID.randomUUID().toString();
        long offset = append(key, PlanFormat.write(next, plans.log()).bytes());
        sync();
        if (position <= offset) {
            throw new Failure(
                    "A new leader of topic " + name + " does not show the last write yet",
                    new org.apache.kafka.common.errors.TimeoutException());
        }
        return next.members().keySet().stream().allMatch(member -> key.equals(inForce.get(member)));
    }

    public void append(HistoryRecord record) {
        append(
                HistoryFormat.KEY_PREFIX + UUID.randomUUID(),
                HistoryFormat.write(record).bytes());
    }

    /** Lets compaction delete the plans that have long been out of force. What fails here is left for the next time. */
    public void tidy() {
        long longAgo = newestTimestamp - KEPT_AFTER_REPLACEMENT.toMillis();
        Set<String> dead = new HashSet<>(lastNeeded.keySet());
        dead.removeIf(key -> lastNeeded.getOrDefault(key, longAgo) >= longAgo);
        inForce.values().forEach(dead::remove);
        if (dead.isEmpty()) {
            return;
        }
        try {
            for (String key : dead) {
                var unused = producer().send(new ProducerRecord<>(name, 0, key.getBytes(UTF_8), null));
            }
            producer().flush();
        } catch (Failure | KafkaException e) {
            // They do no harm but to take room.
        }
    }

    /** Says how the topic could lose plans. */
    public List<String> warnings() {
        Map<String, String> settings = cluster.topics().settings(name);
        List<String> warnings = new ArrayList<>();
        Replication.weakness(
                        cluster.topics().get(name), settings, cluster.brokers().count())
                .ifPresent(warnings::add);
        PlanTopicSettings.faults(settings).forEach(fault -> warnings.add("Topic " + name + " " + fault));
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

    /** A header in a topic that a broker created on demand would tell producers that the lost plans never were. */
    private void requireMadeForPlans() {
        Map<String, String> settings = cluster.topics().settings(name);
        List<String> faults = new ArrayList<>(PlanTopicSettings.faults(settings));
        if (settings.isEmpty()) {
            faults.add("does not show its settings to this client, which needs DescribeConfigs on it");
        } else if (faults.isEmpty() && !PlanTopicSettings.wereChosen(cluster.settingsOnTopic(name))) {
            faults.add("has only the brokers' defaults, and needs cleanup.policy=compact set on the topic itself");
        }
        if (!faults.isEmpty()) {
            throw new Failure("Topic " + name + " is empty, and was not made for plans: it "
                    + String.join("; it ", faults)
                    + ". If it is new, change that. If it was deleted and made again, its plans are lost. "
                    + IF_DELETED);
        }
    }

    private boolean accept(ConsumerRecord<byte[], byte[]> record) {
        String key = record.key() == null ? "" : new String(record.key(), UTF_8);
        newestTimestamp = record.timestamp();
        for (String won : plans.accept(record.key(), record.value(), record.timestamp())) {
            String replaced = inForce.put(won, key);
            if (replaced != null) {
                lastNeeded.replace(replaced, record.timestamp());
            }
        }
        if (record.value() == null) {
            lastNeeded.remove(key);
        } else if (!key.equals(Plans.HEADER) && PlanText.parse(record.value()).version() == PlanText.VERSION) {
            lastNeeded.put(key, record.timestamp());
        }
        return true;
    }

    private long append(String key, byte[] value) {
        return cluster.await(
                        producer().send(new ProducerRecord<>(name, 0, key.getBytes(UTF_8), value)),
                        "write to topic " + name)
                .offset();
    }

    private Producer<byte[], byte[]> producer() {
        producer = producer != null ? producer : writers.plain();
        return producer;
    }
}
