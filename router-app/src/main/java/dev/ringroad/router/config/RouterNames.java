package dev.ringroad.router.config;

import dev.ringroad.cluster.RouterTopics;
import dev.ringroad.ring.Member;
import dev.ringroad.settings.Problems;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.stream.Stream;

/**
 * The topics and groups of one router.
 *
 * @param workerGroup a worker's group, with <code>{topic}</code> for its topic
 * @param settingsFile for messages that name a command to run
 */
public record RouterNames(
        String applicationId, List<String> inputs, String deadLetterTopic, String workerGroup, String settingsFile) {
    public String ringTopic() {
        return RouterTopics.ring(applicationId);
    }

    public String changelogTopic() {
        return RouterTopics.heldChangelog(applicationId);
    }

    public String bookmarkTopic() {
        return applicationId + "-bookmarks";
    }

    /** Returns the empty topic that is read when the input has fewer partitions than there are tasks. */
    public String paddingTopic() {
        return applicationId + "-padding";
    }

    /** Returns the topics of which the widest has a partition for each task. */
    public List<String> taskTopics() {
        return Stream.concat(inputs.stream(), Stream.of(changelogTopic())).toList();
    }

    public String groupOf(String worker) {
        return workerGroup.replace("{topic}", worker);
    }

    /** Returns the command line that runs a {@code workers} subcommand on this router. */
    public String command(String subcommand) {
        return "ringroad workers " + subcommand + " --config " + settingsFile;
    }

    /** Notes each topic or group that would have two jobs with these workers. */
    public void checkRoles(List<Member> members, Problems problems) {
        Map<String, String> roles = new HashMap<>();
        BiConsumer<String, String> claim = (topic, role) -> {
            String other = roles.putIfAbsent(topic, role);
            if (other != null) {
                problems.setting(
                        "Topic " + topic + " is both " + other + " and " + role + "; give each job a topic of its own");
            }
        };
        inputs.forEach(topic -> claim.accept(topic, "an input"));
        members.forEach(worker -> claim.accept(worker.name(), "a worker"));
        claim.accept(deadLetterTopic, "the dead-letter topic");
        claim.accept(ringTopic(), "the ring topic");
        claim.accept(bookmarkTopic(), "the router's bookmarks");
        claim.accept(paddingTopic(), "the router's padding");
        claim.accept(changelogTopic(), "the router's changelog");
        if (members.stream().anyMatch(worker -> groupOf(worker.name()).equals(applicationId))) {
            problems.setting("A worker's group is " + applicationId + ", which is the router's own; change "
                    + RouterSetting.WORKER_GROUP + " or application.id");
        }
    }
}
