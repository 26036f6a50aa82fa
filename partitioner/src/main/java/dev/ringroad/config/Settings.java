package dev.ringroad.config;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.apache.kafka.common.config.ConfigException;

/** All {@code ringroad.*} settings of one producer, checked when they are read. */
public final class Settings {
    public static final String PLAN_TOPIC = Setting.PREFIX + "plan.topic";
    public static final String OUT_OF_TOUCH = Setting.PREFIX + "out.of.touch";
    public static final String DEFAULT_PLAN_TOPIC = "_ringroad";

    private static final Pattern TOPIC_NAME = Pattern.compile("[a-zA-Z0-9._-]{1,249}");

    private final String planTopic;
    private final boolean failsOutOfTouch;
    private final boolean anyGeneral;
    private final TopicSettings general;
    private final Map<String, TopicSettings> byTopic = new HashMap<>();

    public Settings(Map<String, ?> configs) {
        Map<String, String> values = new HashMap<>();
        Set<String> topics = new TreeSet<>();
        for (String name : configs.keySet()) {
            if (name.toLowerCase(Locale.ROOT).startsWith(Setting.PREFIX)) {
                // Kafka counts a setting as used only when it is read with get.
                Object value = configs.get(name);
                if (value != null) {
                    values.put(name, value.toString().trim());
                }
                if (!name.equals(PLAN_TOPIC) && !name.equals(OUT_OF_TOUCH)) {
                    topicOf(name).ifPresent(topics::add);
                }
            }
        }
        planTopic = values.getOrDefault(PLAN_TOPIC, DEFAULT_PLAN_TOPIC);
        if (!TOPIC_NAME.matcher(planTopic).matches()) {
            throw new ConfigException(PLAN_TOPIC, planTopic, "a topic name has only letters, digits, '.', '_' and '-'");
        }
        String outOfTouch = values.getOrDefault(OUT_OF_TOUCH, "keep");
        failsOutOfTouch = outOfTouch.equalsIgnoreCase("fail");
        if (!failsOutOfTouch && !outOfTouch.equalsIgnoreCase("keep")) {
            throw new ConfigException(OUT_OF_TOUCH, outOfTouch, "use one of [keep, fail]");
        }
        anyGeneral = Arrays.stream(Setting.values()).anyMatch(setting -> values.containsKey(setting.general()));
        general = new TopicSettings(values, null);
        topics.forEach(topic -> byTopic.put(topic, new TopicSettings(values, topic)));
        if (byTopic.values().stream().noneMatch(TopicSettings::adopts)) {
            general.refuseHashWithoutAdoption();
        }
    }

    public boolean adoptsOnlyOthers(String topic) {
        return !general.adopts()
                && !byTopic.containsKey(topic)
                && byTopic.values().stream().anyMatch(TopicSettings::adopts);
    }

    public String planTopic() {
        return planTopic;
    }

    /** Returns whether a producer that cannot confirm its plans fails its sends, rather than keep to those that it knows. */
    public boolean failsOutOfTouch() {
        return failsOutOfTouch;
    }

    /** Returns whether any setting was given that says where a topic's keys go. */
    public boolean places(String topic) {
        return anyGeneral || byTopic.containsKey(topic);
    }

    public TopicSettings forTopic(String topic) {
        return byTopic.getOrDefault(topic, general);
    }

    /** Returns the topic that a name applies to, or nothing if it applies to all. Topic names may hold dots. */
    private static Optional<String> topicOf(String name) {
        List<String> validNames = new ArrayList<>(List.of(PLAN_TOPIC, OUT_OF_TOUCH));
        for (Setting setting : Setting.values()) {
            if (name.equals(setting.general())) {
                return Optional.empty();
            }
            validNames.add(setting.general());
            int start = Setting.TOPIC_PREFIX.length();
            for (int dot = name.indexOf('.', start); dot > start; dot = name.indexOf('.', dot + 1)) {
                String topic = name.substring(start, dot);
                if (TOPIC_NAME.matcher(topic).matches()) {
                    if (name.equals(setting.forTopic(topic))) {
                        return Optional.of(topic);
                    }
                    validNames.add(setting.forTopic(topic));
                }
            }
        }
        throw new ConfigException(
                "Unknown setting " + name + "; did you mean " + NameSuggester.nearest(name, validNames) + "?");
    }
}
