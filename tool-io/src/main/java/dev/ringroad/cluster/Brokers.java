package dev.ringroad.cluster;

import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.Future;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.DescribeClusterOptions;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.UnsupportedVersionException;

/** The brokers of a cluster, and their settings. Thread-safe. */
public final class Brokers {
    private final Cluster cluster;

    Brokers(Cluster cluster) {
        this.cluster = cluster;
    }

    /** Returns how many there are. Brokers 3.x do not tell of those that are down. */
    public int count() {
        Future<Collection<Node>> all = cluster.admin()
                .describeCluster(new DescribeClusterOptions().includeFencedBrokers(true))
                .nodes();
        return cluster.awaitUnless(UnsupportedVersionException.class, all, "list the brokers")
                .orElseGet(this::live)
                .size();
    }

    /** Returns whether this client is shown all groups, and not only those that it may describe. */
    public boolean showAllGroups() {
        Set<AclOperation> allowed = cluster.await(
                cluster.admin()
                        .describeCluster(new DescribeClusterOptions().includeAuthorizedOperations(true))
                        .authorizedOperations(),
                "describe the cluster");
        return allowed == null || allowed.contains(AclOperation.DESCRIBE);
    }

    /**
     * Returns a number from the settings of the broker that answers first, or nothing if this client may not see it. One that has
     * just died is still listed for some seconds.
     */
    public OptionalLong setting(String name) {
        List<ConfigResource> brokers = live().stream()
                .map(broker -> new ConfigResource(ConfigResource.Type.BROKER, broker.idString()))
                .toList();
        Future<Config> first = cluster.admin().describeConfigs(brokers).values().values().stream()
                .map(answer -> answer.toCompletionStage().toCompletableFuture())
                .reduce((one, other) -> one.applyToEither(other, config -> config))
                .orElseThrow();
        return cluster.awaitUnless(AuthorizationException.class, first, "read the brokers' settings")
                .map(config -> config.get(name))
                .map(ConfigEntry::value)
                .map(value -> OptionalLong.of(Long.parseLong(value)))
                .orElse(OptionalLong.empty());
    }

    Collection<Node> live() {
        return cluster.await(cluster.admin().describeCluster().nodes(), "list the brokers");
    }

    /** Returns the bytes that each partition takes on disk, in its largest replica. It takes Describe on the cluster. */
    public Map<TopicPartition, Long> partitionSizes() {
        Map<TopicPartition, Long> sizes = new HashMap<>();
        cluster
                .await(
                        cluster.admin()
                                .describeLogDirs(live().stream().map(Node::id).toList())
                                .allDescriptions(),
                        "ask for the partitions' sizes")
                .values()
                .stream()
                .flatMap(folders -> folders.values().stream())
                .forEach(folder -> folder.replicaInfos()
                        .forEach((partition, replica) -> sizes.merge(partition, replica.size(), Math::max)));
        return sizes;
    }
}
