package dev.ringroad.managed.engine;

import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.protocol.World;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Judges Streams applications by their topics alone, which needs no waiting. */
final class ApplicationChecks {
    final List<Refusal> refusals = new ArrayList<>();
    final List<Warning> warnings = new ArrayList<>();

    private final ChangeContext context;
    private final StateChoice choice;
    private final int partitions;

    /** The partitions are those that the topics will use. */
    ApplicationChecks(ChangeContext context, List<StreamsApplication> applications, int partitions) {
        this.context = context;
        this.choice = context.options().state();
        this.partitions = partitions;
        applications.forEach(this::check);
    }

    private void check(StreamsApplication application) {
        String id = application.id();
        Optional<String> dependent =
                application.dependentTopics(choice).stream().findFirst();
        Optional<String> entangled = application.entangledInput(choice);
        if (dependent.isEmpty()
                && entangled.isEmpty()
                && !application.internalTopics().isEmpty()) {
            warnings.add(new Warning.StreamsStateUnaffected(id));
        }
        if (choice.leaves()) {
            dependent.ifPresent(topic -> warnings.add(
                    partitions > application.width()
                            ? new Warning.StreamsWillStop(id, topic)
                            : new Warning.StreamsStateLeftBehind(id)));
        } else if (dependent.isPresent() && !choice.moves()) {
            refusals.add(new Refusal.StreamsState(id, dependent.get()));
        } else if (application.group().client() == World.Client.STREAMS
                && !context.facts().mayDescribe(id + "-any-changelog")) {
            refusals.add(new Refusal.StreamsStateHidden(id));
        } else {
            entangled.ifPresent(topic -> refusals.add(new Refusal.InputsNotManagedTogether(id, topic)));
            application.internalTopics().keySet().stream()
                    .filter(topic -> context.plan().topics().contains(topic) && application.isFixed(topic, choice))
                    .forEach(topic -> refusals.add(new Refusal.FixedTopicInPlan(id, topic)));
            if (choice.moves()) {
                checkTables(application);
            }
            if (dependent.isPresent()) {
                checkMove(application);
            }
        }
    }

    /** A table that is restored from its source has no internal topic, so only the source's being compacted hints at one. */
    private void checkTables(StreamsApplication application) {
        String id = application.id();
        List<String> changing = StateChecks.compactedTopics(context).stream()
                .filter(application.group()::reads)
                .toList();
        changing.forEach(topic -> warnings.add(new Warning.TableReadAgain(id, topic)));
        Stream<String> joinable = application.otherInputs().entrySet().stream()
                .filter(input -> input.getValue() == application.width()
                        && application.dependentTopics(choice).isEmpty())
                .map(Map.Entry::getKey)
                .filter(context.facts()::isCompacted);
        Stream.concat(changing.stream(), joinable)
                .filter(topic -> !application.hasOwnChangelogFor(topic)
                        && !choice.declares(topic, Declaration.Fact.NOT_A_CHANGELOG))
                .forEach(topic -> refusals.add(new Refusal.SourceMayBeChangelog(id, topic)));
    }

    private void checkMove(StreamsApplication application) {
        String id = application.id();
        Repartitions repartitions = context.repartitions();
        if (!context.options().groups().among(Set.of(id)).contains(id)
                || application.group().membersHidden()
                || !application.group().mayCommit()) {
            refusals.add(new Refusal.StreamsNotWaitedFor(id));
        }
        if (context.operator() == Operator.WATCHER && choice.control() == null) {
            refusals.add(new Refusal.NobodyToStop(id));
        }
        application.foreignKeyTopic(choice).ifPresent(topic -> refusals.add(new Refusal.ForeignKeyJoin(id, topic)));
        application
                .ofUnknownWidth(choice, repartitions::hasPlan)
                .forEach(topic -> refusals.add(new Refusal.WidthUnknown(id, topic, application.width())));
        for (String topic : application.dependentRepartitions(choice)) {
            if (repartitions.stays(topic)) {
                warnings.add(new Warning.RepartitionStays(id, topic));
            } else if (repartitions.isTaken(topic)) {
                refusals.add(new Refusal.InputsNotManagedTogether(id, topic));
            }
        }
        for (String topic : application.dependentTopics(choice)) {
            boolean mayGrow = partitions <= application.width()
                    || context.facts().tryGrowth(topic, partitions).isEmpty();
            if (!mayGrow || !context.facts().mayWrite(topic)) {
                refusals.add(new Refusal.MayNotMoveStore(id, topic));
            }
        }
    }
}
