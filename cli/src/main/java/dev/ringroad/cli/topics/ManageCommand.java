package dev.ringroad.cli.topics;

import dev.ringroad.ManagedPartitioner;
import dev.ringroad.cli.options.ClusterOptions;
import dev.ringroad.cli.options.TopicNames;
import dev.ringroad.cli.output.Messages;
import dev.ringroad.cli.output.Wording;
import dev.ringroad.config.Settings;
import dev.ringroad.managed.ManagedTopics;
import dev.ringroad.managed.engine.Adoption;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.text.Figures;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "manage",
        description = "Give topics a plan that keeps each key where it is. It only previews without --execute.",
        footer = {
            "  ringroad topics manage --bootstrap-server localhost:9092 --topic orders --execute",
            "  ringroad topics manage --bootstrap-server localhost:9092 --topic orders,payments \\",
            "    --property ringroad.adopt.partitions=12 --execute"
        })
final class ManageCommand extends TopicsSubcommand {
    @Option(
            names = "--topic",
            required = true,
            split = ",",
            paramLabel = "TOPIC",
            description = "Several are managed together, and stay co-partitioned.")
    private List<String> topics = new ArrayList<>();

    @Option(
            names = "--property",
            paramLabel = "NAME=VALUE",
            description = "A ringroad.* setting that says where keys lie today (default: told from the records).")
    private List<String> properties = new ArrayList<>();

    @Mixin
    private SinceOption since = new SinceOption();

    @Option(
            names = "--strict",
            negatable = true,
            description = "Store with the plan that every resize and balance is to refuse on any doubt.")
    private @Nullable Boolean strict;

    @Option(
            names = "--separately",
            description = "Give each topic a plan of its own. Those that are managed together already stay so.")
    private boolean separately;

    @Option(names = "--execute", description = "Store the plan.")
    private boolean execute;

    @Override
    int run(ManagedTopics managed) {
        Map<String, String> settings = ClusterOptions.settings(null, "--property", properties);
        for (String name : settings.keySet()) {
            if (!name.startsWith("ringroad.") || name.equals(Settings.PLAN_TOPIC)) {
                throw usage("--property takes the ringroad.* settings that place keys, not " + name
                        + "; see --command-property and --plan-topic");
            }
        }

        Set<String> named = TopicNames.of("--topic", topics);
        List<Adoption> adoptions =
                adopt(managed, separately ? named.stream().map(Set::of).toList() : List.of(named), settings);
        List<Adoption> changing =
                adoptions.stream().filter(Adoption::changesAnything).toList();
        if (execute) {
            changing.forEach(managed::store);
        }
        if (separately) {
            report.put("changed", !changing.isEmpty())
                    .put("executed", !changing.isEmpty() && execute)
                    .put(
                            "plans",
                            adoptions.stream()
                                    .map(adoption ->
                                            describe(adoption, new JsonFields()).toMap())
                                    .toList());
        } else {
            describe(adoptions.get(0), report);
        }
        if (changing.isEmpty()) {
            finish("No change: it is managed already.");
        } else if (execute) {
            finish(
                    "",
                    "The plan is stored. Now give each producer the partitioner jar and this setting, at any pace:",
                    "",
                    "partitioner.class=" + ManagedPartitioner.class.getName(),
                    "",
                    "Then 'ringroad topics producers' shows whether one was missed.");
        } else {
            finish("", "This is a preview. Add --execute to store the plan.");
        }
        return 0;
    }

    /** It looks at all before any is stored, and refuses for all at once. */
    private List<Adoption> adopt(ManagedTopics managed, List<Set<String>> groups, Map<String, String> settings) {
        Map<Set<String>, Adoption> adoptions = new LinkedHashMap<>();
        Set<Refusal> refusals = new LinkedHashSet<>();
        for (Set<String> group : groups) {
            try {
                Adoption adoption = managed.adopt(group, settings, since.time);
                if (strict != null) {
                    adoption.setStrict(strict);
                }
                adoptions.putIfAbsent(adoption.topics(), adoption);
            } catch (RefusedException e) {
                refusals.addAll(e.refusals());
            }
        }
        RefusedException.throwIfAny(List.copyOf(refusals));
        return List.copyOf(adoptions.values());
    }

    private JsonFields describe(Adoption adoption, JsonFields fields) {
        boolean changed = adoption.changesAnything();
        Mapping mapping = adoption.placement().mapping();
        String basis = Wording.of(adoption.placement().basis());
        adoption.warnings().forEach(warning -> Messages.say(err(), Wording.of(warning)));
        say(String.join(", ", adoption.topics()) + ": " + mapping + (adoption.isStrict() ? "; strict" : ""));
        if (changed) {
            say("Basis: " + basis + ". No key moves, by the last " + Figures.count(adoption.recordsChecked(), "record")
                    + ".");
        }
        if (adoption.topics().size() > 1) {
            say("These " + adoption.topics().size()
                    + " topics are managed together, so each resize or balance changes all of them. "
                    + (changed
                            ? "--separately gives each a plan of its own."
                            : "'ringroad topics ungroup' takes one out."));
        }
        return fields.put("changed", changed)
                .put("executed", changed && execute)
                .put("topics", adoption.topics())
                .put("partitions", mapping.active)
                .put("placement", mapping.toString())
                .put("strict", adoption.isStrict())
                .put("basis", basis)
                .put("records", adoption.recordsChecked())
                .putFindings("warnings", adoption.warnings());
    }
}
