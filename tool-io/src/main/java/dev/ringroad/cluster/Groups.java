package dev.ringroad.cluster;

import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import dev.ringroad.text.Failure;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.ConsumerGroupDescription;
import org.apache.kafka.clients.admin.DescribeConsumerGroupsOptions;
import org.apache.kafka.clients.admin.DescribeStreamsGroupsOptions;
import org.apache.kafka.clients.admin.GroupListing;
import org.apache.kafka.clients.admin.MemberToRemove;
import org.apache.kafka.clients.admin.RemoveMembersFromConsumerGroupOptions;
import org.apache.kafka.clients.admin.StreamsGroupDescription;
import org.apache.kafka.clients.admin.StreamsGroupMemberAssignment;
import org.apache.kafka.common.GroupState;
import org.apache.kafka.common.GroupType;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.errors.GroupIdNotFoundException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.TopicAuthorizationException;
import org.apache.kafka.common.errors.UnknownMemberIdException;
import org.apache.kafka.common.errors.UnsupportedVersionException;
import org.jspecify.annotations.Nullable;

/** Asks consumer groups of every protocol who is consuming. Thread-safe. */
public final class Groups {
    private static final Set<GroupState> AT_REST = Set.of(GroupState.STABLE, GroupState.EMPTY);

    /**
     * The partitions that a group's members are assigned to, and whether that is about to change.
     *
     * @param mayCommit false if the brokers say that this client may not commit offsets for it
     * @param streams whether its members are known to be Kafka Streams
     * @param error why nothing is known of it, if that is so
     */
    public record Membership(
            Set<TopicPartition> partitions,
            boolean rebalancing,
            boolean mayCommit,
            boolean streams,
            Set<String> clientIds,
            int members,
            @Nullable String error) {
        /** A group that does not exist. */
        public static final Membership NONE = new Membership(Set.of(), false, true, false, Set.of(), 0, null);

        public Set<String> topics() {
            return partitions.stream().map(TopicPartition::topic).collect(toSet());
        }

        /** Returns whether it is certain that no member is reading anything. */
        public boolean isIdle() {
            return partitions.isEmpty() && !rebalancing && error == null;
        }
    }

    private final Cluster cluster;

    Groups(Cluster cluster) {
        this.cluster = cluster;
    }

    /** Returns the groups that can have offsets, of those that this client may see. */
    public Set<String> all() {
        return cluster.await(cluster.admin().listGroups().all(), "list the groups").stream()
                .filter(group -> !group.type().equals(Optional.of(GroupType.SHARE)))
                .filter(group -> List.of("", "consumer", "streams").contains(group.protocol()))
                .map(GroupListing::groupId)
                .collect(toSet());
    }

    /** Returns those of the named groups that exist, or may. One group's error does not hide the others. */
    public Map<String, Membership> existing(Set<String> names) {
        return describe(names, error -> true);
    }

    /** As {@link #existing}, but it fails on an error that may pass, so that a slow answer is not taken for an empty group. */
    public Map<String, Membership> answering(Set<String> names) {
        return describe(names, error -> !Failure.causedBy(error, RetriableException.class));
    }

    /** Returns the topics that each part of a Streams topology reads and writes, but for its outputs. Only the streams protocol shows them. */
    public List<Set<String>> subtopologies(String name) {
        return describeStreamsGroup(name).stream()
                .flatMap(group -> group.subtopologies().stream())
                .map(part -> Stream.of(
                                part.sourceTopics(),
                                part.repartitionSinkTopics(),
                                part.repartitionSourceTopics().keySet(),
                                part.stateChangelogTopics().keySet())
                        .flatMap(Collection::stream)
                        .collect(toSet()))
                .toList();
    }

    /** Takes a static member out of a classic group, if it is in there. */
    public void removeStaticMember(String group, String instanceId) {
        MemberToRemove member = new MemberToRemove(instanceId);
        cluster.awaitUnless(
                List.of(UnknownMemberIdException.class, GroupIdNotFoundException.class),
                cluster.admin()
                        .removeMembersFromConsumerGroup(
                                group, new RemoveMembersFromConsumerGroupOptions(Set.of(member)))
                        .memberResult(member),
                "leave group " + group);
    }

    private Map<String, Membership> describe(Set<String> names, Predicate<Failure> tolerated) {
        Map<String, Membership> groups = new HashMap<>();
        cluster.admin()
                .describeConsumerGroups(names, new DescribeConsumerGroupsOptions().includeAuthorizedOperations(true))
                .describedGroups()
                .forEach((name, answer) -> {
                    try {
                        describe(name, answer).ifPresent(group -> groups.put(name, group));
                    } catch (Failure e) {
                        if (!tolerated.test(e)) {
                            throw e;
                        }
                        groups.put(name, new Membership(Set.of(), false, true, false, Set.of(), 0, explain(e)));
                    }
                });
        return groups;
    }

    private static String explain(Failure error) {
        return Failure.reason(error)
                + (Failure.causedBy(error, TopicAuthorizationException.class)
                        ? " That takes Describe on every topic that the group reads"
                        : "");
    }

    private Optional<Membership> describe(String name, Future<ConsumerGroupDescription> answer) {
        Optional<ConsumerGroupDescription> found =
                cluster.awaitUnless(GroupIdNotFoundException.class, answer, "describe group " + name);
        if (found.isEmpty() || found.get().groupState() == GroupState.DEAD) {
            return describeStreamsGroup(name).map(Groups::of);
        }
        return Optional.of(of(found.get()));
    }

    private Optional<StreamsGroupDescription> describeStreamsGroup(String name) {
        // A broker without streams groups has none of this name.
        return cluster.awaitUnless(
                        List.of(GroupIdNotFoundException.class, UnsupportedVersionException.class),
                        cluster.admin()
                                .describeStreamsGroups(
                                        List.of(name),
                                        new DescribeStreamsGroupsOptions().includeAuthorizedOperations(true))
                                .all(),
                        "describe group " + name)
                .map(found -> found.get(name));
    }

    private static Membership of(ConsumerGroupDescription group) {
        Set<TopicPartition> partitions = group.members().stream()
                .flatMap(member -> member.assignment().topicPartitions().stream())
                .collect(toSet());
        return new Membership(
                partitions,
                !group.members().isEmpty() && !AT_REST.contains(group.groupState()),
                Acls.allow(group.authorizedOperations(), AclOperation.READ),
                "stream".equals(group.partitionAssignor()),
                group.members().stream().map(member -> member.clientId()).collect(toSet()),
                group.members().size(),
                null);
    }

    private static Membership of(StreamsGroupDescription group) {
        Map<String, List<String>> sources = group.subtopologies().stream()
                .collect(toMap(
                        part -> part.subtopologyId(),
                        part -> Stream.concat(
                                        part.sourceTopics().stream(), part.repartitionSourceTopics().keySet().stream())
                                .toList()));
        Set<TopicPartition> partitions = new HashSet<>();
        for (var member : group.members()) {
            for (StreamsGroupMemberAssignment.TaskIds tasks :
                    member.assignment().activeTasks()) {
                for (String topic : sources.getOrDefault(tasks.subtopologyId(), List.of())) {
                    tasks.partitions().forEach(index -> partitions.add(new TopicPartition(topic, index)));
                }
            }
        }
        return new Membership(
                partitions,
                !group.members().isEmpty() && !AT_REST.contains(group.groupState()),
                Acls.allow(group.authorizedOperations(), AclOperation.READ),
                true,
                group.members().stream().map(member -> member.clientId()).collect(toSet()),
                group.members().size(),
                null);
    }
}
