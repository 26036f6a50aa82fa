package dev.ringroad.cli.topics;

import static java.util.stream.Collectors.joining;

import dev.ringroad.managed.outcome.ChangeStatus;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.config.ConfigDef;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Spells out commands for a user to paste into a shell. A client setting that may be a secret gets "..." as its value. */
final class ShellCommand {
    private static final String CLIENT_SETTING = "--command-property";
    private static final Set<String> CONNECTION =
            Set.of("--bootstrap-server", "--command-config", CLIENT_SETTING, "--plan-topic");

    private ShellCommand() {}

    /** Returns the command that is running, with all its options. */
    static String again(CommandSpec running) {
        return spell(running.qualifiedName(), options(running, name -> true));
    }

    /** Returns the command that carries a change on, on the cluster of the one that is running. The plan has its timeouts and groups. */
    static String toFinish(CommandSpec running, Set<String> topics, ChangeStatus change) {
        List<String> words = options(running, CONNECTION::contains);
        words.addAll(List.of("--topic", String.join(",", topics)));
        words.addAll(change.balance() ? List.of() : List.of("--to-partitions", Integer.toString(change.to())));
        words.add("--execute");
        return spell("ringroad topics " + (change.balance() ? "balance" : "resize"), words);
    }

    private static List<String> options(CommandSpec running, Predicate<String> wanted) {
        List<String> words = new ArrayList<>();
        for (OptionSpec option : running.commandLine().getParseResult().matchedOptionsSet()) {
            String name = option.longestName();
            if (wanted.test(name) && option.arity().max() == 0) {
                words.add(name);
            } else if (wanted.test(name)) {
                option.originalStringValues()
                        .forEach(value -> words.addAll(
                                List.of(name, name.equals(CLIENT_SETTING) ? withoutSecret(value) : value)));
            }
        }
        return words;
    }

    /** Only a setting that Kafka declares, and not as a password, is known to be safe to print. */
    private static String withoutSecret(String setting) {
        String name = setting.substring(0, setting.indexOf('=')).strip();
        boolean safe = Stream.of(ConsumerConfig.configDef(), ProducerConfig.configDef())
                .map(declared -> declared.configKeys().get(name))
                .filter(Objects::nonNull)
                .anyMatch(key -> key.type() != ConfigDef.Type.PASSWORD);
        return safe || name.startsWith("ringroad.") ? setting : name + "=...";
    }

    private static String spell(String command, List<String> words) {
        return command + " " + words.stream().map(ShellCommand::quoted).collect(joining(" "));
    }

    private static String quoted(String word) {
        return word.matches("[\\w@%+=:,./-]+") ? word : "'" + word.replace("'", "'\\''") + "'";
    }
}
