package dev.ringroad.cluster;

import static java.util.stream.Collectors.toMap;

import dev.ringroad.text.Failure;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.clients.admin.CreatePartitionsOptions;
import org.apache.kafka.clients.admin.DescribeProducersOptions;
import org.apache.kafka.clients.admin.DescribeTopicsOptions;
import org.apache.kafka.clients.admin.NewPartitions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.InvalidPartitionsException;
import org.apache.kafka.common.errors.InvalidTopicException;
import org.apache.kafka.common.errors.TopicExistsException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;

/** Describes, creates and grows topics. Thread-safe. */
public final class Topics {
    /** The longest that a broker's metadata is waited for. */
    private static final int LAG_MS = 5_000;

    private final Cluster cluster;

    Topics(Cluster cluster) {
        this.cluster = cluster;
    }

    public static boolean isLegalName(String name) {
        return name.matches("[a-zA-Z0-9._-]{1,249}") && !name.equals(".") && !name.equals("..");
    }

    /** Returns those of the named topics that exist. */
    public Map<String, Topic> existing(Collection<String> names) {
        return describe(names, List.of(UnknownTopicOrPartitionException.class));
    }

    /** Returns those of the named topics that exist, and that this client may see. */
    public Map<String, Topic> visible(Collection<String> names) {
        return describe(names, List.of(UnknownTopicOrPartitionException.class, AuthorizationException.class));
    }

    /** Returns the names of all that this client may see. */
    public Set<String> names() {
        return cluster.await(cluster.admin().listTopics().names(), "list the topics");
    }

    public Optional<Topic> find(String name) {
        return Optional.ofNullable(existing(List.of(name)).get(name));
    }

    /** Returns a topic that must exist. */
    public Topic get(String name) {
        return find(name)
                .orElseThrow(() ->
                        new Failure("Topic " + name + " does not exist at " + cluster.address() + "; check its name"));
    }

    /** Returns the largest partition count among those of the topics that exist, or 0. */
    public int mostPartitions(Collection<String> names) {
        return existing(names).values().stream()
                .mapToInt(Topic::partitionCount)
                .max()
                .orElse(0);
    }

    /** Returns a topic's settings, or none if it is gone or this client may not see them. */
    public Map<String, String> settings(String name) {
        return cluster.settings(new ConfigResource(ConfigResource.Type.TOPIC, name));
    }

    /** Creates a topic unless someone else just did, and waits until it can be used. */
    public void create(NewTopic topic) {
        cluster.awaitUnless(
                TopicExistsException.class,
                cluster.admin().createTopics(List.of(topic)).all(),
                "create topic " + topic.name());
        long deadline = System.nanoTime() + cluster.callTimeout().toNanos();
        // The controller answers before the brokers know.
        while (find(topic.name()).isEmpty() && System.nanoTime() - deadline < 0) {
            LockSupport.parkNanos(Duration.ofMillis(20).toNanos());
        }
        awaitEveryBroker(new TopicPartition(topic.name(), 0));
        cluster.offsets().starts(get(topic.name()));
    }

    /**
     * The next call may go to any broker. This is a question that can be put to each, and that the client repeats while the
     * broker does not know the topic. Any other answer, or silence, ends the wait.
     */
    private void awaitEveryBroker(TopicPartition partition) {
        CompletableFuture.allOf(cluster.await(cluster.admin().describeCluster().nodes(), "list the brokers").stream()
                        .map(broker -> new DescribeProducersOptions()
                                .brokerId(broker.id())
                                .timeoutMs(LAG_MS))
                        .map(options -> cluster.admin()
                                .describeProducers(List.of(partition), options)
                                .all()
                                .toCompletionStage())
                        .map(answer -> answer.handle((producers, error) -> true).toCompletableFuture())
                        .toArray(CompletableFuture<?>[]::new))
                .join();
    }

    /** Adds partitions to a topic, unless someone else just did. */
    public void grow(String name, int partitions) {
        grow(Set.of(name), partitions);
    }

    /** Adds partitions to several topics in one request, which the controller applies as a whole. */
    public void grow(Set<String> names, int partitions) {
        grow(names, partitions, new CreatePartitionsOptions());
    }

    /** Fails if {@link #grow} would, and changes nothing. */
    public void validateGrowth(String name, int partitions) {
        grow(Set.of(name), partitions, new CreatePartitionsOptions().validateOnly(true));
    }

    /** Returns false if the brokers say that this client may not write to a topic. Not every broker says. */
    public boolean mayWrite(String name) {
        return allows(name, AclOperation.WRITE);
    }

    /** As {@link #mayWrite}, for reading it. */
    public boolean mayRead(String name) {
        return allows(name, AclOperation.READ);
    }

    /** As {@link #mayWrite}, for deleting its records. */
    public boolean mayDelete(String name) {
        return allows(name, AclOperation.DELETE);
    }

    private boolean allows(String name, AclOperation operation) {
        Future<Map<String, TopicDescription>> answer = cluster.admin()
                .describeTopics(List.of(name), new DescribeTopicsOptions().includeAuthorizedOperations(true))
                .allTopicNames();
        return cluster.await(answer, "describe topic " + name).values().stream()
                .allMatch(topic -> Acls.allow(topic.authorizedOperations(), operation));
    }

    /** Returns whether this client would be shown a topic of that name, if there were one. */
    public boolean mayDescribe(String name) {
        try {
            describe(List.of(name), List.of(UnknownTopicOrPartitionException.class, InvalidTopicException.class));
            return true;
        } catch (Failure e) {
            if (Failure.causedBy(e, AuthorizationException.class)) {
                return false;
            }
            throw e;
        }
    }

    private void grow(Set<String> names, int partitions, CreatePartitionsOptions options) {
        cluster.admin()
                .createPartitions(
                        names.stream().collect(toMap(name -> name, name -> NewPartitions.increaseTo(partitions))),
                        options)
                .values()
                .forEach((name, answer) ->
                        cluster.awaitUnless(InvalidPartitionsException.class, answer, "grow topic " + name));
    }

    private Map<String, Topic> describe(Collection<String> names, List<Class<? extends Exception>> skipped) {
        Map<String, Topic> topics = new TreeMap<>();
        cluster.admin().describeTopics(Set.copyOf(names)).topicNameValues().forEach((name, answer) -> {
            cluster.awaitUnless(skipped, answer, "describe topic " + name)
                    .ifPresent(found -> topics.put(name, of(found)));
        });
        return topics;
    }

    private static Topic of(TopicDescription topic) {
        int copies = topic.partitions().stream()
                .mapToInt(partition -> partition.replicas().size())
                .min()
                .orElse(0);
        boolean allHaveLeaders = topic.partitions().stream()
                .allMatch(partition ->
                        partition.leader() != null && !partition.leader().isEmpty());
        return new Topic(topic.name(), topic.topicId(), topic.partitions().size(), copies, allHaveLeaders);
    }
}
