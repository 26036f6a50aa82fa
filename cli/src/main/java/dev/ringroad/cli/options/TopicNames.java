package dev.ringroad.cli.options;

import dev.ringroad.cluster.Topics;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.apache.kafka.common.config.ConfigException;

/** Checks the names of topics that were given in an option. */
public final class TopicNames {
    private TopicNames() {}

    public static Set<String> of(String option, List<String> topics) {
        Set<String> names = new TreeSet<>();
        for (String topic : topics) {
            if (!Topics.isLegalName(topic.strip())) {
                throw new ConfigException(option + " has '" + topic
                        + "', but a topic name has only letters, digits, '.', '_' and '-', and is not '.' or '..'");
            }
            names.add(topic.strip());
        }
        return names;
    }

    /** Returns one name, once it is checked. */
    public static String one(String option, String name) {
        return of(option, List.of(name)).iterator().next();
    }
}
