package dev.ringroad.cli.topics;

import dev.ringroad.cli.fleet.Entry;
import dev.ringroad.cli.fleet.FleetFile;
import dev.ringroad.cli.output.ExitStatus;
import dev.ringroad.cli.output.Messages;
import dev.ringroad.cli.output.Wording;
import dev.ringroad.managed.ManagedTopics;
import dev.ringroad.managed.engine.Adoption;
import dev.ringroad.managed.engine.Goal;
import dev.ringroad.managed.engine.TopicChange;
import dev.ringroad.managed.engine.TopicsStatus;
import dev.ringroad.managed.outcome.Decision;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.text.Failure;
import dev.ringroad.text.Figures;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "apply",
        description = "Manage and resize topics so that they match a file. It only previews without --execute.",
        footer = "  ringroad topics apply --bootstrap-server localhost:9092 --file topics.yaml --execute")
final class TopicsApplyCommand extends TopicsSubcommand {
    @Option(
            names = "--file",
            required = true,
            paramLabel = "FILE",
            description = "The topics, as YAML. - is standard input.")
    private Path file = Path.of("-");

    @Option(names = "--execute", description = "Make the changes, one after the other.")
    private boolean execute;

    @Option(names = "--check", description = "Only preview, and exit with 3 if the cluster differs from the file.")
    private boolean check;

    /** How one plan differs from its entry. The adoption is null if the topics are managed as the file says. */
    private record Difference(
            Set<String> topics, Entry entry, @Nullable Adoption adoption, int from, int to, boolean isOpen) {
        boolean resizes() {
            return from != to || isOpen;
        }
    }

    @Override
    boolean isCheck() {
        return check;
    }

    @Override
    int run(ManagedTopics managed) {
        if (check && execute) {
            throw usage("--check changes nothing, so it does not go with --execute");
        }
        List<Difference> differences = compare(managed, FleetFile.read(file));
        differences.forEach(this::print);
        List<Map<String, @Nullable Object>> changes = new ArrayList<>();
        report.put("changed", !differences.isEmpty())
                .put("executed", execute && !differences.isEmpty())
                .put("changes", changes);
        if (execute) {
            differences.stream()
                    .map(Difference::adoption)
                    .filter(Objects::nonNull)
                    .forEach(managed::store);
        }
        int failed = 0;
        for (Difference difference : differences) {
            JsonFields fields = new JsonFields()
                    .put("topics", difference.topics())
                    .put("manages", difference.adoption() != null)
                    .put("from", difference.from())
                    .put("to", difference.to());
            Outcome outcome = execute && difference.resizes()
                    ? resize(managed, difference, fields)
                    : execute ? Outcome.DONE : Outcome.PREVIEW;
            changes.add(fields.put("outcome", outcome.name().toLowerCase(Locale.ROOT))
                    .toMap());
            if (outcome == Outcome.STOPPED) {
                return ExitStatus.FAILED;
            }
            failed += outcome == Outcome.FAILED ? 1 : 0;
        }
        if (differences.isEmpty()) {
            finish("No change: the cluster matches the file.");
        } else if (execute) {
            finish(
                    failed == 0
                            ? "Done: the cluster matches the file."
                            : Figures.count(failed, "resize") + " failed, and the rest is done.");
        } else {
            finish("This is a preview. Add --execute to make the changes; each resize is checked as it begins.");
        }
        return failed > 0 ? ExitStatus.FAILED : check && !differences.isEmpty() ? ExitStatus.THRESHOLD : 0;
    }

    private enum Outcome {
        PREVIEW,
        DONE,
        FAILED,
        STOPPED
    }

    /** It refuses for all topics at once, before anything is changed. */
    private static List<Difference> compare(ManagedTopics managed, FleetFile fleet) {
        Map<String, TopicPlan> plans = managed.plans();
        List<Difference> differences = new ArrayList<>();
        Set<Refusal> refusals = new LinkedHashSet<>();
        fleet.resolve(managed.cluster().topics().names(), managed.planTopic()).forEach((topics, entry) -> {
            try {
                List<TopicPlan> own =
                        topics.stream().map(plans::get).filter(Objects::nonNull).toList();
                own.forEach(plan -> TopicsStatus.groupedOtherwise(plan, topics).ifPresent(refusals::add));
                Adoption adoption = managed.adopt(topics, Map.of(), null);
                adoption.setStrict(entry.options().strict());
                int from = adoption.placement().mapping().active;
                Difference difference = new Difference(
                        topics,
                        entry,
                        adoption.changesAnything() ? adoption : null,
                        from,
                        entry.policy().clamp(from),
                        entry.policy().min() == entry.policy().max()
                                && !own.stream().allMatch(TopicPlan::isSettled));
                if (difference.adoption() != null) {
                    var unused = adoption.plan();
                }
                if (difference.adoption() != null || difference.resizes()) {
                    differences.add(difference);
                }
            } catch (RefusedException e) {
                refusals.addAll(e.refusals());
            }
        });
        RefusedException.throwIfAny(List.copyOf(refusals));
        return differences;
    }

    private void print(Difference difference) {
        String topics = String.join(", ", difference.topics());
        Adoption adoption = difference.adoption();
        if (adoption != null) {
            say("+ " + topics + ": manage with " + adoption.placement().mapping()
                    + (adoption.isStrict() ? "; strict" : ""));
            adoption.warnings().forEach(warning -> Messages.say(err(), Wording.of(warning)));
            report.addFindings(adoption.warnings());
        }
        if (difference.resizes()) {
            say("~ " + topics + ": " + (difference.isOpen() ? "carry on" : "from " + difference.from()) + " to "
                    + Figures.count(difference.to(), "partition"));
        }
    }

    private Outcome resize(ManagedTopics managed, Difference difference, JsonFields fields) {
        String topics = String.join(", ", difference.topics());
        List<Object> trouble = new ArrayList<>();
        try (TopicChange change = managed.change(
                difference.topics(),
                new Goal.Partitions(difference.to()),
                difference.entry().options())) {
            ChangeFollower follower = new ChangeFollower(change, spec, fields);
            if (follower.decide(load -> {}) instanceof Decision.Begin begin) {
                Wording.ofEach(begin.warnings()).forEach(warning -> Messages.say(err(), topics + ": " + warning));
                fields.addFindings(begin.warnings());
            }
            if (!follower.execute(verdict -> trouble.addAll(verdict.flaws()))) {
                return Outcome.STOPPED;
            }
        } catch (RefusedException e) {
            trouble.addAll(e.refusals());
        } catch (Failure e) {
            Messages.say(err(), topics + ": " + Failure.reason(e));
            fields.put("error", Failure.reason(e));
            return Outcome.FAILED;
        }
        Wording.ofEach(trouble).forEach(sentence -> Messages.say(err(), topics + ": " + sentence));
        fields.addFindings(trouble);
        report.addFindings(trouble);
        return trouble.isEmpty() ? Outcome.DONE : Outcome.FAILED;
    }
}
