package dev.ringroad.cli.fleet;

import dev.ringroad.cli.options.Converters;
import dev.ringroad.config.NameSuggester;
import dev.ringroad.text.Failure;
import dev.ringroad.text.Lines;
import dev.ringroad.text.Printable;
import java.io.StringReader;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.config.ConfigException;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.constructor.SafeConstructor;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;

/** A part of a YAML file. Whatever is not what is asked of it is an error that names its line. */
record YamlNode(String file, String name, Node node) {
    private static final int MOST_CHARACTERS = 1_000_000;
    private static final int MOST_DEPTH = 10;
    private static final int MOST_ALIASES = 10_000;

    static YamlNode read(Path path) {
        String file = Lines.nameOf(path);
        LoaderOptions limits = new LoaderOptions();
        limits.setNestingDepthLimit(MOST_DEPTH);
        limits.setMaxAliasesForCollections(MOST_ALIASES);
        try {
            Node root = new Yaml(new SafeConstructor(limits))
                    .compose(new StringReader(String.join("\n", Lines.readAll(path, MOST_CHARACTERS))));
            if (root == null) {
                throw new ConfigException(file + " is empty; for no topic, write 'topics: []'");
            }
            return new YamlNode(file, "the file", root);
        } catch (MarkedYAMLException e) {
            throw new ConfigException(
                    file + ", line " + (e.getProblemMark().getLine() + 1) + ": this is not YAML: " + e.getProblem());
        } catch (YAMLException e) {
            throw new ConfigException(file + " cannot be read as YAML: " + Failure.reason(e));
        }
    }

    /** Returns a mapping that may have only some keys. */
    Map<String, YamlNode> fields(String... known) {
        Map<String, YamlNode> fields = mapping();
        for (NodeTuple field : ((MappingNode) node).getValue()) {
            YamlNode key = new YamlNode(file, "a key", field.getKeyNode());
            if (!List.of(known).contains(key.text())) {
                throw key.error(name + " has no key '" + Printable.shorten(key.text(), 60) + "'; did you mean "
                        + NameSuggester.nearest(key.text(), List.of(known)) + "?");
            }
        }
        return fields;
    }

    Map<String, YamlNode> mapping() {
        if (!(node instanceof MappingNode mapping)) {
            throw error(name + " takes keys and values, as in 'key: value'");
        }
        Map<String, YamlNode> fields = new LinkedHashMap<>();
        for (NodeTuple field : mapping.getValue()) {
            YamlNode key = new YamlNode(file, "a key", field.getKeyNode());
            if (fields.put(key.text(), new YamlNode(file, key.text(), field.getValueNode())) != null) {
                throw key.error(key.text() + " is given twice");
            }
        }
        return fields;
    }

    List<YamlNode> items(String nameOfEach) {
        if (node instanceof SequenceNode list) {
            return list.getValue().stream()
                    .map(item -> new YamlNode(file, nameOfEach, item))
                    .toList();
        }
        throw error(name + " takes a list, as in [a, b]");
    }

    /** Returns the items of a list, or else this alone. */
    List<YamlNode> oneOrSeveral() {
        return node instanceof SequenceNode ? items(name) : List.of(this);
    }

    /** A value stays as it was typed, so a topic may be called 007 or no. */
    String text() {
        if (node instanceof ScalarNode scalar && !scalar.getValue().isEmpty()) {
            return scalar.getValue();
        }
        throw error(name + " takes one value");
    }

    boolean truth() {
        if (!text().matches("(?i)true|false")) {
            throw error(name + " takes true or false");
        }
        return Boolean.parseBoolean(text());
    }

    long number(long most) {
        if (!text().matches("[1-9][0-9]{0,17}") || Long.parseLong(text()) > most) {
            throw error(name + " takes a whole number from 1 to " + most);
        }
        return Long.parseLong(text());
    }

    Duration span() {
        if (!text().matches("[1-9][0-9]{0,5}[smhd]")) {
            throw error(name + " takes a span such as 90s, 15m or 6h");
        }
        return new Converters.Span().convert(text());
    }

    ConfigException error(String problem) {
        return new ConfigException(file + ", line " + (node.getStartMark().getLine() + 1) + ": " + problem);
    }
}
