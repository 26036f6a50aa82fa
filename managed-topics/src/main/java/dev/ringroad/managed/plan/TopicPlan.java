package dev.ringroad.managed.plan;

import dev.ringroad.mapping.Mapping;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The plan of some topics that are managed together.
 *
 * @param members by name
 * @param strict whether every change of it is refused on any doubt
 * @param since the offsets from which records must lie as the mapping says
 * @param historyFrom the offsets from which every change has a history record. Empty if that holds from the start.
 * @param flaws what the open change has met so far, or else what the last one met
 * @param timestamp when the broker appended it
 */
public record TopicPlan(
        SortedMap<String, TopicRevision> members,
        Mapping mapping,
        boolean strict,
        Map<PartitionId, Long> since,
        Map<PartitionId, Long> historyFrom,
        @Nullable OpenChange change,
        @Nullable StateMove stateMove,
        @Nullable StreamsMove streamsMove,
        List<Flaw> flaws,
        UnknownParts unknown,
        long timestamp) {
    /**
     * One of the topics.
     *
     * @param id Kafka's, which tells a topic that was made again
     * @param deleted whether it has been seen to be gone. That is not stored, and it stays a member, so that its own plan
     *     does not keep a change open for good.
     */
    public record TopicRevision(int revision, String id, boolean deleted) {
        public TopicRevision(int revision, String id) {
            this(revision, id, false);
        }
    }

    /** Returns a plan that has had no change. */
    public static TopicPlan first(
            SortedMap<String, TopicRevision> members, Mapping mapping, Map<PartitionId, Long> since) {
        return new TopicPlan(
                members, mapping, false, since, Map.of(), null, null, null, List.of(), UnknownParts.NONE, 0);
    }

    /** Returns the members, but for those that are known to be deleted. */
    public Set<String> topics() {
        SortedMap<String, TopicRevision> existing = new TreeMap<>(members);
        existing.values().removeIf(TopicRevision::deleted);
        return existing.keySet();
    }

    /** Returns the same revision, with an open change going on without some topics. */
    public TopicPlan afterDeletionOf(Set<String> topics) {
        SortedMap<String, TopicRevision> marked = new TreeMap<>(members);
        marked.replaceAll((topic, member) -> new TopicRevision(member.revision(), member.id(), topics.contains(topic)));
        OpenChange rest = change == null ? null : change.with(change.gate().without(topics));
        return new TopicPlan(
                marked, mapping, strict, since, historyFrom, rest, stateMove, streamsMove, flaws, unknown, timestamp);
    }

    /** Returns the next revision, with the change as given. Writing it succeeds only while this one is in force. */
    public TopicPlan next(OpenChange updated, List<Flaw> more) {
        Transition.require(step(), updated.step());
        List<Flaw> all = new ArrayList<>(change == null ? List.of() : flaws);
        for (Flaw flaw : more) {
            if (!all.contains(flaw)
                    && (flaw.isWorthOneEach() || all.stream().noneMatch(known -> known.kind() == flaw.kind()))) {
                all.add(flaw);
            }
        }
        boolean switched = updated.step().compareTo(Step.SWITCHED) >= 0 && !updated.calledOff();
        return new TopicPlan(
                nextRevisions(),
                switched ? updated.to() : updated.from(),
                strict,
                since,
                historyFrom,
                updated,
                stateMove,
                streamsMove,
                List.copyOf(all),
                unknown,
                0);
    }

    /** Returns the revision that ends the open change. One that was called off leaves nothing behind. */
    public TopicPlan finished(OpenChange ended) {
        Transition.require(step(), null);
        Map<PartitionId, Long> from = new HashMap<>(since);
        from.putAll(ended.calledOff() ? Map.of() : ended.checkedTo());
        return new TopicPlan(
                nextRevisions(),
                mapping,
                strict,
                from,
                historyFrom,
                null,
                stateMove == null ? null : stateMove.after(ended),
                streamsMove == null ? null : streamsMove.after(ended),
                ended.calledOff() ? List.of() : flaws,
                unknown,
                0);
    }

    /** Returns the same revision with moves of state, for a change that is about to begin. */
    public TopicPlan including(@Nullable StateMove move, @Nullable StreamsMove ofStreams) {
        return new TopicPlan(
                members, mapping, strict, since, historyFrom, change, move, ofStreams, flaws, unknown, timestamp);
    }

    /** Returns the id of the command that may act on whatever is open. */
    public Optional<String> driver() {
        return Optional.ofNullable(change)
                .map(OpenChange::driver)
                .or(() -> Optional.ofNullable(streamsMove).map(StreamsMove::driver))
                .or(() -> Optional.ofNullable(stateMove).map(StateMove::driver));
    }

    /** Returns the topics without those that Streams has brought along, whose records it deletes once it has read them. */
    public Set<String> inputs() {
        Set<String> inputs = new TreeSet<>(topics());
        inputs.removeIf(topic -> topic.endsWith("-repartition"));
        return inputs.isEmpty() ? topics() : inputs;
    }

    /** Returns the inputs that would change along with some topics, and are not among them. */
    public Set<String> inputsBeside(Set<String> named) {
        Set<String> others = new TreeSet<>(inputs());
        others.removeAll(named);
        return others;
    }

    /** Returns whether neither a change nor a move of state is open. */
    public boolean isSettled() {
        return change == null && stateMove == null && streamsMove == null;
    }

    /** Returns the next revision of a settled plan for one of its topics. This one stays in force for the others. */
    public TopicPlan alone(String topic) {
        SortedMap<String, TopicRevision> only = new TreeMap<>(nextRevisions());
        only.keySet().retainAll(Set.of(topic));
        return new TopicPlan(
                only,
                mapping,
                strict,
                PartitionId.ofTopics(since, Set.of(topic)),
                PartitionId.ofTopics(historyFrom, Set.of(topic)),
                null,
                null,
                null,
                flaws,
                unknown,
                0);
    }

    /** Returns the same revision with more members, whose records lie by its mapping from the given offsets on. */
    public TopicPlan joinedBy(Map<String, TopicRevision> more, Map<PartitionId, Long> from) {
        SortedMap<String, TopicRevision> all = new TreeMap<>(members);
        all.putAll(more);
        Map<PartitionId, Long> allSince = new HashMap<>(since);
        allSince.putAll(from);
        return new TopicPlan(
                all, mapping, strict, allSince, historyFrom, change, stateMove, streamsMove, flaws, unknown, timestamp);
    }

    /** Returns the next revision, with the move of Streams state as given, or closed. */
    public TopicPlan withStreamsMove(@Nullable StreamsMove updated, List<Flaw> more) {
        if (change != null && change.step() != Step.OPENING) {
            throw new IllegalStateException("Streams state cannot move before the groups have drained");
        }
        List<Flaw> all = Stream.concat(flaws.stream(), more.stream()).distinct().toList();
        return new TopicPlan(
                nextRevisions(), mapping, strict, since, historyFrom, change, stateMove, updated, all, unknown, 0);
    }

    /** Returns whether the groups have drained, and the gate stays shut only until Streams applications have stopped. */
    public boolean awaitsApplications() {
        return change != null
                && change.step() == Step.OPENING
                && !change.calledOff()
                && streamsMove != null
                && streamsMove.stage() == StreamsMove.Stage.STOPPING
                && !topics().isEmpty()
                && Stream.of(Flaw.Kind.RELEASED, Flaw.Kind.GATE_RAN_OUT, Flaw.Kind.GATE_LOST)
                        .noneMatch(this::has);
    }

    /** Returns the revision that opens a move of state by itself. Like a change, that replaces the flaws of the last. */
    public TopicPlan mending(StateMove move) {
        return nextOfMove(move, List.of());
    }

    /** Returns the next revision, with the move of state as given, or closed. */
    public TopicPlan withStateMove(@Nullable StateMove updated, List<Flaw> more) {
        return nextOfMove(updated, Stream.concat(flaws.stream(), more.stream()).toList());
    }

    private TopicPlan nextOfMove(@Nullable StateMove move, List<Flaw> all) {
        if (change != null) {
            throw new IllegalStateException("State cannot move while a change is open");
        }
        return new TopicPlan(
                nextRevisions(), mapping, strict, since, historyFrom, null, move, streamsMove, all, unknown, 0);
    }

    /** Returns whether the open change has been announced, and its gate is still needed. */
    public boolean isTooLateToCancel() {
        return step() == Step.ANNOUNCED || step() == Step.SWITCHED || awaitsApplications();
    }

    public boolean has(Flaw.Kind kind) {
        return flaws.stream().anyMatch(flaw -> flaw.kind() == kind);
    }

    private @Nullable Step step() {
        return change == null ? null : change.step();
    }

    private SortedMap<String, TopicRevision> nextRevisions() {
        if (unknown.forbidWriting()) {
            throw new IllegalStateException("Only a newer release may write to this plan");
        }
        SortedMap<String, TopicRevision> next = new TreeMap<>(members);
        next.replaceAll((topic, member) -> new TopicRevision(member.revision() + 1, member.id(), member.deleted()));
        return next;
    }
}
