package dev.ringroad.managed.outcome;

import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.mapping.Mapping;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the engine will do about a goal, if it is advanced further. */
public sealed interface Decision {
    /** Returns why it would not do so after all. */
    List<Refusal> refusals();

    /**
     * It will make a new change.
     *
     * @param attendance what the roll call found, or null if none was held
     * @param groups those that it will wait for
     * @param state what it will copy afterwards, or null if it moves no state or is refused
     * @param streams likewise for Streams applications
     */
    record Begin(
            Mapping from,
            Mapping to,
            MovedKeys moved,
            @Nullable Attendance attendance,
            List<GroupLag> groups,
            @Nullable StateToCopy state,
            @Nullable StoresToMove streams,
            StartingOver startingOver,
            List<Refusal> refusals,
            List<Warning> warnings)
            implements Decision {}

    /** It will take the open change over, and end it. */
    record Resume(ChangeStatus change, List<Refusal> refusals, List<Warning> warnings) implements Decision {}

    /** It will move the state that earlier changes have left behind. What it will copy is null if it is refused. */
    record Mend(@Nullable StateToCopy state, List<Refusal> refusals, List<Warning> warnings) implements Decision {}

    /** It will take over the open move of state, and end it. */
    record ResumeStateMove(Warning.MoveOpen move) implements Decision {
        @Override
        public List<Refusal> refusals() {
            return List.of();
        }
    }

    /**
     * It will do nothing: the goal is met, a balance would gain nothing, or a balance finds a resize open.
     *
     * @param flaws what the open change has met, or else the last one
     */
    record Nothing(@Nullable ChangeStatus change, List<Flaw> flaws) implements Decision {
        @Override
        public List<Refusal> refusals() {
            return List.of();
        }
    }

    /** What would move, of the latest records that have a key. */
    record MovedKeys(long records, long keys, long movedRecords, long movedKeys) {}

    /**
     * A group that is waited for.
     *
     * @param lag in offsets
     * @param knownToReadCommitted false for nearly all, since Kafka does not show it
     */
    record GroupLag(String group, boolean hasMembers, long lag, boolean knownToReadCommitted) {}
}
