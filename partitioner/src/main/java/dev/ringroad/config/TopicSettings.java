package dev.ringroad.config;

import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import dev.ringroad.mapping.Rule;
import dev.ringroad.ring.Layout;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.ring.Ring;
import java.util.Arrays;
import java.util.Map;
import org.apache.kafka.common.config.ConfigException;
import org.jspecify.annotations.Nullable;

/** The settings in force for one topic. Errors name each setting as the user spelt it. */
public final class TopicSettings {
    private static final int MAX_VNODES = 10_000;
    private static final int UNSET = 0;

    private final Layout layout;
    private final int vnodes;
    private final int adoptedAt;
    private final ModuloHash adoptedHash;
    private final boolean tags;
    private final boolean skipSchemaId;

    private final int active;
    private final Map<String, String> values;
    private final @Nullable String topic;

    /** Reads the settings of a topic or, given null, those of every topic that has none of its own. */
    TopicSettings(Map<String, String> values, @Nullable String topic) {
        this.values = values;
        this.topic = topic;
        layout = oneOf(Setting.LAYOUT, Layout.values());
        vnodes = number(Setting.VNODES, MAX_VNODES);
        adoptedAt = optionalCount(Setting.ADOPT_PARTITIONS);
        adoptedHash = oneOf(Setting.ADOPT_HASH, ModuloHash.values());
        active = optionalCount(Setting.ACTIVE_PARTITIONS);
        tags = oneOf(Setting.KEY_TAGS, new Boolean[] {true, false});
        skipSchemaId = oneOf(Setting.SKIP_SCHEMA_ID, new Boolean[] {true, false});

        refuseWithAdoption(tags, Setting.KEY_TAGS);
        refuseWithAdoption(skipSchemaId, Setting.SKIP_SCHEMA_ID);
        refuseWithAdoption(layout == Layout.REDIS, Setting.LAYOUT);
        if (active != UNSET && active < adoptedAt) {
            throw new ConfigException(show(Setting.ACTIVE_PARTITIONS) + " is below " + show(Setting.ADOPT_PARTITIONS)
                    + ", but adopted keys stay in the first " + adoptedAt + " partitions; use " + adoptedAt
                    + " or more");
        }
        if (!name(Setting.ADOPT_HASH).equals(Setting.ADOPT_HASH.general())) {
            refuseHashWithoutAdoption();
        }
    }

    boolean adopts() {
        return adoptedAt != UNSET;
    }

    /** Returns where a topic's keys go, after checking that the settings fit the topic. */
    public Mapping mapping(String topicName, int partitions) {
        if (adoptedAt > partitions) {
            throw tooHigh(
                    Setting.ADOPT_PARTITIONS,
                    topicName,
                    partitions,
                    "set it to the count that the topic had when it left the modulo partitioner");
        }
        if (active > partitions) {
            throw tooHigh(Setting.ACTIVE_PARTITIONS, topicName, partitions, "add the partitions first, or lower it");
        }
        try {
            return new Mapping(
                    new Rule(layout, vnodes, adoptedAt, adoptedHash, tags, skipSchemaId),
                    active == UNSET ? partitions : active);
        } catch (IllegalArgumentException e) {
            throw doesNotFit(
                    topicName,
                    new IllegalArgumentException("A ring takes 1 to " + Ring.MAX_PARTITIONS + " partitions", e));
        }
    }

    public Placer placer(String topicName, int partitions, Placer.Factory placers) {
        Mapping mapping = mapping(topicName, partitions);
        try {
            return placers.of(mapping);
        } catch (IllegalArgumentException e) {
            throw doesNotFit(topicName, e);
        }
    }

    private ConfigException doesNotFit(String topicName, IllegalArgumentException cause) {
        return new ConfigException("Topic " + topicName + " does not fit a ring. " + cause.getMessage() + ". Lower "
                + Setting.ACTIVE_PARTITIONS.general()
                + (layout == Layout.VNODES ? " or " + Setting.VNODES.general() : ""));
    }

    void refuseHashWithoutAdoption() {
        if (!adopts() && adoptedHash != ModuloHash.MURMUR2) {
            throw new ConfigException(show(Setting.ADOPT_HASH) + " does nothing without "
                    + name(Setting.ADOPT_PARTITIONS) + "; set that to the topic's partition count, or remove the hash");
        }
    }

    private void refuseWithAdoption(boolean on, Setting setting) {
        if (on && adopts()) {
            throw new ConfigException(show(setting) + " cannot be used with " + show(Setting.ADOPT_PARTITIONS)
                    + ", because the old partitioner hashed whole keys; remove one of the two");
        }
    }

    private ConfigException tooHigh(Setting setting, String topicName, int partitions, String fix) {
        return new ConfigException(show(setting) + " is above the " + partitions + " partitions of topic " + topicName
                + "; " + fix + " (" + setting.forTopic(topicName) + " sets it for this topic alone)");
    }

    private <T> T oneOf(Setting setting, T[] choices) {
        for (T choice : choices) {
            if (choice.toString().equalsIgnoreCase(value(setting))) {
                return choice;
            }
        }
        throw new ConfigException(name(setting), value(setting), "use one of " + Arrays.toString(choices));
    }

    private int optionalCount(Setting setting) {
        return value(setting).equalsIgnoreCase(setting.defaultValue) ? UNSET : number(setting, Ring.MAX_PARTITIONS);
    }

    private int number(Setting setting, int max) {
        String text = value(setting);
        int number = text.matches("[0-9]{1,9}") ? Integer.parseInt(text) : 0;
        if (number < 1 || number > max) {
            throw new ConfigException(name(setting), text, "use a whole number from 1 to " + max);
        }
        return number;
    }

    private String show(Setting setting) {
        return name(setting) + "=" + value(setting);
    }

    private String value(Setting setting) {
        return values.getOrDefault(name(setting), setting.defaultValue);
    }

    private String name(Setting setting) {
        return topic != null && values.containsKey(setting.forTopic(topic))
                ? setting.forTopic(topic)
                : setting.general();
    }
}
