package dev.ringroad.managed;

import dev.ringroad.cluster.Topic;
import dev.ringroad.managed.plan.Gate;
import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.protocol.Progress;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import dev.ringroad.text.Figures;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.kafka.common.config.TopicConfig;

/** Looks at all that could stop a change, and at what it would move. It changes nothing. */
final class Checks {
    private static final int MOST_ALIKE = 10;

    private final ManagedTopics managed;
    private final World world;
    private final TopicPlan plan;
    private final Request request;
    private final List<String> obstacles = new ArrayList<>();
    private final List<String> warnings = new ArrayList<>();

    Checks(ManagedTopics managed, World world, TopicPlan plan, Request request) {
        this.managed = managed;
        this.world = world;
        this.plan = plan;
        this.request = request;
    }

    Preview run(KeyMovement movement, long gateMs, Consumer<Progress.Going> listener) {
        Map<String, Topic> topics = managed.cluster.topics().existing(plan.topics());
        Mapping to = movement.to();
        if (!world.health(movement, Gate.unshut(Gate.Kind.VISIBLE)).allInSync()) {
            obstacles.add("Not all replicas of " + String.join(", ", plan.topics()) + " and " + managed.log.name()
                    + " are in sync and answering. Wait until they are");
        }
        obstacles.addAll(Permissions.lacking(managed.cluster, topics.values(), to.active, TopicChange.newId()));
        RecentRecords recent = RecentRecords.read(managed.records, topics.values(), RecentRecords.THOROUGH);
        recent.from(plan.since())
                .since(request.since())
                .strays(List.of(plan.mapping()))
                .ifPresent(
                        strays -> obstacles.add(
                                strays
                                        + ". Give every producer partitioner.class=dev.ringroad.ManagedPartitioner, and then give --since the time when they all had it"));
        topics.keySet().forEach(this::checkCleanup);
        if (!request.visibleGate()) {
            world.used(world.ends(movement.receivers(plan.topics()), false)).keySet().stream()
                    .sorted()
                    .findFirst()
                    .ifPresent(
                            part -> obstacles.add(
                                    part
                                            + " would receive keys and has records, so its readers cannot start past the gate's record. Add --visible-gate, after which readers that are not read_committed see that one empty record"));
        }
        if (to.active < plan.mapping().active) {
            warnings.add("In a shrink the remaining partitions' own keys wait behind the gate too");
        } else if (movement.isBalance()) {
            warnings.add("The receiving partitions' own keys wait behind the gate too");
        }
        TrafficTrial.run(world, PartitionId.range(plan.topics(), 0, movement.width()))
                .ifPresent(obstacles::add);
        List<Preview.Reader> groups = checkGroups(movement, gateMs, listener);

        Placer before = Placer.of(plan.mapping());
        Placer after = Placer.of(to);
        RecentRecords moved = recent.filter(record -> before.partition(record.key()) != after.partition(record.key()));
        return new Preview(
                plan.topics(),
                plan.mapping().active,
                to.active,
                recent.records().size(),
                keys(recent),
                moved.records().size(),
                keys(moved),
                groups,
                obstacles,
                warnings);
    }

    private void checkCleanup(String topic) {
        String policy = managed.cluster.topics().settings(topic).get(TopicConfig.CLEANUP_POLICY_CONFIG);
        if (policy == null && !request.leaveState()) {
            obstacles.add(
                    "This client may not see whether " + topic + " is compacted. Give it DescribeConfigs on the topic");
        } else if (policy != null && policy.contains(TopicConfig.CLEANUP_POLICY_COMPACT)) {
            if (!request.leaveState() || !request.visibleGate()) {
                obstacles.add(
                        "Topic " + topic
                                + " is compacted, so a moved key's old value would stay in its old partition for good. Copy it to a new topic instead, or add --leave-state and --visible-gate");
            }
        }
    }

    private List<Preview.Reader> checkGroups(KeyMovement movement, long gateMs, Consumer<Progress.Going> listener) {
        Set<String> named = request.groups();
        Readers readers = new Readers(managed, world, plan, movement.width(), named == null ? Set.of() : named);
        Set<String> waitedFor = named == null ? readers.reading.keySet() : named;
        obstacles.addAll(strangers(waitedFor, readers.reading, plan));
        if (named == null && !readers.unreadable.isEmpty()) {
            obstacles.add(
                    "The offsets of group " + readers.unreadable.iterator().next()
                            + " cannot be read, so it may read the topic unseen. Give this client Describe on it, or name the groups to wait for with --group");
        }
        obstacles.addAll(
                aFew(
                        readers.reading.entrySet().stream()
                                .filter(group -> waitedFor.contains(group.getKey())
                                        && !group.getValue().mayCommit()
                                        && needsOffsets(group.getValue(), movement))
                                .map(
                                        group -> "Group " + group.getKey()
                                                + " needs offsets where keys move to, and this client may not give it any. Give it Read on the group")));
        warnOfGroupsOutOfReach(readers, waitedFor);
        if (!request.leaveState()) {
            checkStreams(readers);
        }
        List<Preview.Reader> groups = readers.describe(waitedFor);
        warnings.addAll(
                aFew(
                        groups.stream()
                                .filter(group -> !group.hasMembers())
                                .map(
                                        group -> "Group " + group.group()
                                                + " has no members. Unless it assigns partitions itself, it will hold the moved keys up; --group names the groups to wait for")));
        // Watching takes time, which is not worth spending on what is refused anyway.
        if (obstacles.isEmpty()) {
            obstacles.addAll(aFew(readers.tooSlow(waitedFor, gateMs, request.patience(), listener).stream()));
        }
        return groups;
    }

    /** Names the groups for which the change does less than it promises. */
    private void warnOfGroupsOutOfReach(Readers readers, Set<String> waitedFor) {
        String mayLose =
                " no offsets where keys move to. Where it has none and resets to the latest, it will skip records";
        if (!managed.cluster.brokers().showAllGroups()) {
            warnings.add(
                    "This client has no Describe on the cluster, so it waits only for groups that it may describe. Any other gets"
                            + mayLose);
        }
        warnings.addAll(aFew(readers.unreadable.stream()
                .map(name -> "This client has no Describe on group " + name + ", so that gets" + mayLose)));
        Map<String, World.Group> leftOut = new TreeMap<>(readers.reading);
        leftOut.keySet().removeAll(waitedFor);
        warnings.addAll(
                aFew(
                        leftOut.keySet().stream()
                                .map(
                                        name -> "Group " + name
                                                + " is not waited for, so it may get moved keys out of order, and none until its members have noticed any new partitions")));
        warnings.addAll(aFew(leftOut.entrySet().stream()
                .filter(group -> !group.getValue().mayCommit()
                        || group.getValue().committed().isEmpty())
                .map(group -> (group.getValue().mayCommit()
                                ? "Group " + group.getKey() + " has never committed, so it gets"
                                : "This client has no Read on group " + group.getKey() + ", so that gets")
                        + mayLose)));
        warnings.addAll(
                aFew(
                        readers.undescribed.stream()
                                .filter(waitedFor::contains)
                                .map(
                                        name -> "The members of group " + name
                                                + " cannot be seen, nor whether they take any new partitions. That takes Describe on every topic that they read")));
    }

    private void checkStreams(Readers readers) {
        Map<String, String> withState = readers.withState();
        withState.forEach(
                (group, topic) -> obstacles.add(
                        "Group " + group + " is a Kafka Streams application with internal topics, such as " + topic
                                + ". Its state does not move, and it stops when its input grows. Plan its reset or its move to a new topic, and then add --leave-state"));
        readers.withUnseenTopics().stream()
                .filter(group -> !withState.containsKey(group))
                .forEach(group -> obstacles.add("Group " + group
                        + " is a Kafka Streams application, and this client may not see whether it has state, which would not move."
                        + " Give it Describe on topics with the prefix " + group
                        + "-, or add --leave-state if it has none"));
    }

    private boolean needsOffsets(World.Group group, KeyMovement movement) {
        return !request.visibleGate()
                || movement.receivers(plan.topics()).stream()
                        .anyMatch(part ->
                                group.reads(part.topic()) && !group.committed().containsKey(part));
    }

    /** Refuses groups that have nothing to do with the topics, since they would count as drained. */
    static List<String> strangers(Set<String> names, Map<String, World.Group> groups, TopicPlan plan) {
        return names.stream()
                .filter(name ->
                        !groups.containsKey(name) || plan.topics().stream().noneMatch(groups.get(name)::reads))
                .map(name -> "Group " + name + " neither reads " + String.join(", ", plan.topics())
                        + " nor has offsets there. Check --group")
                .toList();
    }

    /** Keeps the first few of some sentences that each say the same of another group. */
    private static List<String> aFew(Stream<String> sentences) {
        List<String> all = sentences.toList();
        if (all.size() <= MOST_ALIKE) {
            return all;
        }
        List<String> few = new ArrayList<>(all.subList(0, MOST_ALIKE));
        few.add("The like holds for " + Figures.count(all.size() - MOST_ALIKE, "more group"));
        return few;
    }

    private static long keys(RecentRecords recent) {
        return recent.records().stream()
                .map(record -> ByteBuffer.wrap(record.key()))
                .distinct()
                .count();
    }
}
