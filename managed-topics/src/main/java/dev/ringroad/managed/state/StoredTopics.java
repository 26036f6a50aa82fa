package dev.ringroad.managed.state;

import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.protocol.World;
import java.util.Map;
import java.util.Set;

/** The plan and the topics that hold state, as a move sees them. Any call may throw {@link World.Unavailable}, having worked or not. */
public interface StoredTopics {
    /** Returns milliseconds on a clock that never jumps. */
    long now();

    /** As {@link World#read}. */
    TopicPlan read();

    /** As {@link World#write}. */
    boolean write(TopicPlan next);

    Map<Integer, Long> starts(String topic);

    /** Returns the end offsets, with or without what open transactions hide. */
    Map<Integer, Long> ends(String topic, boolean committed);

    /** Returns the settings that are in force, with the brokers' defaults. */
    Map<String, String> settings(String topic);

    Map<String, String> settingsOnTopic(String topic);

    /** Sets some settings and removes others, all at once. */
    void configure(String topic, Map<String, String> set, Set<String> removed);

    boolean allInSync(String topic);

    /** Deletes the records before the offsets. */
    void trim(String topic, Map<Integer, Long> offsets);

    /** Returns how many keys there is memory for. */
    long mostKeys();
}
