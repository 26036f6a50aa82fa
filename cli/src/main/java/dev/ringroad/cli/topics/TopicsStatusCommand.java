package dev.ringroad.cli.topics;

import dev.ringroad.cli.options.TopicNames;
import dev.ringroad.managed.ManagedTopics;
import dev.ringroad.managed.Overview;
import dev.ringroad.text.Figures;
import dev.ringroad.text.Listing;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;

@Command(
        name = "status",
        description = "Show each plan, any open change, and recent records that lie in the wrong partition.",
        footer = "  ringroad topics status --bootstrap-server localhost:9092 --topic orders")
final class TopicsStatusCommand extends TopicsSubcommand {
    @Option(
            names = "--topic",
            split = ",",
            paramLabel = "TOPIC",
            description = "Show only these, and check more of their records.")
    private List<String> topics = new ArrayList<>();

    @Mixin
    private SinceOption since = new SinceOption();

    static String describe(Overview.Open change) {
        Long left = change.gateLeftMs();
        return (change.balance()
                        ? "A balance"
                        : "A change from " + change.from() + " to " + Figures.count(change.to(), "partition"))
                + " is open, at step '" + change.step() + "'. "
                + (left == null
                        ? "Its gate is not shut."
                        : "Its gate opens by itself in " + left / 60_000 + " min " + left / 1_000 % 60 + " s.");
    }

    /** Returns the command that carries a change on. The change's timings and groups are in its plan. */
    static String commandFor(CommandSpec running, Set<String> topics, Overview.Open change) {
        List<String> options = new ArrayList<>(List.of("--topic", String.join(",", topics)));
        options.addAll(change.balance() ? List.of() : List.of("--to-partitions", Integer.toString(change.to())));
        options.add("--execute");
        return ShellCommand.beside(running, change.balance() ? "balance" : "resize", options);
    }

    @Override
    int run(ManagedTopics managed) {
        Overview overview = Overview.of(managed, TopicNames.of("--topic", topics), since.time);
        if (json) {
            printJson(overview);
            return 0;
        }
        for (Overview.Entry plan : overview.plans()) {
            println(String.join(", ", plan.topics()) + ": " + plan.placement());
            Overview.Open change = plan.change();
            if (change != null) {
                println("  " + describe(change));
                println("  It waits for " + (change.groups().isEmpty() ? "no group" : Listing.some(change.groups()))
                        + ". If no command is running, carry on with:");
                println("    " + commandFor(spec, plan.topics(), change));
            }
            if (plan.misplaced() == 0 && plan.records() > 0) {
                println("  The last " + Figures.count(plan.records(), "record") + " lie where the plan says.");
            }
            plan.warnings().forEach(warning -> println("  ! " + warning + "."));
        }
        if (overview.plans().isEmpty()) {
            println("No topic is managed.");
        }
        overview.warnings().forEach(warning -> println("! " + warning + "."));
        return 0;
    }
}
