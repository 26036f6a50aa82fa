package dev.ringroad;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.config.Setting;
import dev.ringroad.config.Settings;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Placements that are valid, and probably not what was meant. */
final class PlacementWarnings {
    private static final Pattern CONNECT_TASK = Pattern.compile("connector-producer-(.+)-[0-9]+");

    private PlacementWarnings() {}

    /** Warns of anything but Kafka's own placement for the topic in which a Connect task keeps its offsets. */
    static Optional<String> connectOffsets(String clientId, String topic, byte @Nullable [] key, Placement placement) {
        Matcher task = CONNECT_TASK.matcher(clientId);
        if (key == null
                || placement.matchesKafkaDefault()
                || !task.matches()
                || !new String(key, UTF_8).startsWith("[\"" + task.group(1) + "\",")) {
            return Optional.empty();
        }
        return Optional.of("Topic " + topic
                + " holds Connect's offsets, which must stay where Kafka's own partitioner puts them, or the"
                + " source repeats records after a restart. Set producer.override."
                + Setting.ADOPT_PARTITIONS.forTopic(topic) + "=" + placement.partitions()
                + ", and no other ringroad setting that applies to it");
    }

    /** Warns of the plain ring for a topic that the settings never name, where they adopt others by name. */
    static Optional<String> notAdopted(Settings settings, String topic, int partitions) {
        if (partitions == 1 || !settings.adoptsOnlyOthers(topic)) {
            return Optional.empty();
        }
        String own = Setting.ADOPT_PARTITIONS.forTopic(topic);
        return Optional.of("Topic " + topic
                + " is on the plain ring, though this producer adopts other topics. So its keys move if it"
                + " has data, and it is not co-partitioned with them, as the internal topics of Kafka Streams must be. Set "
                + own + "=" + partitions + ", or " + Setting.ADOPT_PARTITIONS.general()
                + " for all topics. If it is meant so, set " + own + "=none");
    }
}
