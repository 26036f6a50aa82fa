package dev.ringroad.managed.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toSet;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.RangeReader;
import dev.ringroad.cluster.Replication;
import dev.ringroad.cluster.Topic;
import dev.ringroad.internal.Plan;
import dev.ringroad.internal.PlanText;
import dev.ringroad.internal.Plans;
import dev.ringroad.managed.protocol.Managed;
import dev.ringroad.managed.protocol.PlanFormat;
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
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;

/** The plan topic, as a command reads and writes it. Not thread-safe. */
public final class PlanLog implements AutoCloseable {
    private static final Map<String, String> SETTINGS = Map.of(
            TopicConfig.CLEANUP_POLICY_CONFIG, TopicConfig.CLEANUP_POLICY_COMPACT,
            // A switch is timed from its announcement, by a broker's clock and not by an operator's.
            TopicConfig.MESSAGE_TIMESTAMP_TYPE_CONFIG, "LogAppendTime",
            // So that no plan is deleted under a reader that has yet to come to the next.
            TopicConfig.MIN_COMPACTION_LAG_MS_CONFIG, "3600000",
            TopicConfig.SEGMENT_BYTES_CONFIG, Integer.toString(4 << 20),
            // Every client can read it.
            TopicConfig.COMPRESSION_TYPE_CONFIG, "uncompressed");

    private final Writers writers;
    private final Cluster cluster;
    private final String name;
    private final RangeReader reader;
    private final Plans plans = new Plans();

    /** The keys of all plans that have no tombstone, and of those in force, by topic. */
    private final Set<String> keys = new HashSet<>();

    private final Map<String, String> inForce = new HashMap<>();
    private @Nullable Topic topic;
    private long position;
    private @Nullable Producer<byte[], byte[]> producer;

    public PlanLog(Writers writers, String name) {
        this.writers = writers;
        this.cluster = writers.cluster();
        this.name = name;
        this.reader = new RangeReader(cluster);
    }

    /** Reads to the end, and returns false if the topic is missing or hidden, or {@link #create} did not finish. */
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
        long end =
                cluster.offsets().ends(found, IsolationLevel.READ_UNCOMMITTED).get(0);
        position = Math.max(position, reader.read(found, 0, position, end, cluster.readerPatience(), this::accept));
        if (position < end) {
            throw new Failure(
                    "Cannot read topic " + name + " to its end; check its brokers",
                    new org.apache.kafka.common.errors.TimeoutException());
        }
        if (end == 0 && cluster.topics().settings(name).entrySet().containsAll(SETTINGS.entrySet())) {
            return false;
        }
        plans.doubt().ifPresent(doubt -> {
            throw new Failure("Topic " + name + " " + doubt
                    + (plans.log().isEmpty()
                            ? ". Restart no producer yet. Delete it, and manage every topic again that was managed; or name another with --plan-topic"
                            : ""));
        });
        return true;
    }

    /** Makes the topic and its header. */
    public void create() {
        cluster.topics()
                .create(Replication.safe(cluster.brokers(), Optional.empty()).topic(name, Optional.of(1), SETTINGS));
        if (!sync()) {
            append(
                    Plans.HEADER,
                    PlanText.of(cluster.topics().get(name).id().toString()).bytes());
            sync();
        }
    }

    /** Returns the managed topics, as of the last {@link #sync}. */
    public SortedSet<String> topics() {
        return new TreeSet<>(inForce.keySet());
    }

    /** Returns a topic's plan, as of the last {@link #sync}. */
    public Optional<Managed> plan(String of) {
        Plan plan = plans.byTopic().get(of);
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
    public boolean write(Managed next) {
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

    /** Lets compaction delete the plans that are no longer in force. What fails here is left for the next time. */
    public void tidy() {
        Set<String> dead = new HashSet<>(keys);
        inForce.values().forEach(dead::remove);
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
        for (String setting : List.of(TopicConfig.CLEANUP_POLICY_CONFIG, TopicConfig.MESSAGE_TIMESTAMP_TYPE_CONFIG)) {
            if (settings.containsKey(setting) && !Objects.equals(settings.get(setting), SETTINGS.get(setting))) {
                warnings.add("Topic " + name + " has " + setting + "=" + settings.get(setting) + "; set it back to "
                        + SETTINGS.get(setting));
            }
        }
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
        String key = record.key() == null ? "" : new String(record.key(), UTF_8);
        plans.accept(record.key(), record.value(), record.timestamp()).forEach(won -> inForce.put(won, key));
        if (record.value() == null) {
            keys.remove(key);
        } else if (!key.equals(Plans.HEADER) && PlanText.parse(record.value()).version() == PlanText.VERSION) {
            keys.add(key);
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
