package dev.ringroad.cluster;

/** The names of a router's own topics. A router's group is its application id, so other tools can tell it by them. */
public final class RouterTopics {
    /** The state store of held records. Kafka Streams names its changelog after it. */
    public static final String HELD_STORE = "held";

    private RouterTopics() {}

    public static String ring(String applicationId) {
        return applicationId + "-ring";
    }

    public static String heldChangelog(String applicationId) {
        return applicationId + "-" + HELD_STORE + "-changelog";
    }
}
