package dev.ringroad.registry;

import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The options in the Kafka client's {@code sasl.jaas.config}. */
final class Jaas {
    private static final Pattern OPTION =
            Pattern.compile("([\\w.]+)\\s*=\\s*(?:([\"'])((?:\\\\.|(?!\\2).)*+)\\2|([^\\s;]+))");

    private final Map<String, String> options = new HashMap<>();

    Jaas(String config) {
        Matcher option = OPTION.matcher(config);
        while (option.find()) {
            String quoted = option.group(3);
            options.put(option.group(1), quoted == null ? option.group(4) : quoted.replaceAll("\\\\(.)", "$1"));
        }
    }

    /** Returns an option's value, or "". */
    String option(String name) {
        return options.getOrDefault(name, "");
    }
}
