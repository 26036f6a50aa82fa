package dev.ringroad.managed.sizing;

import dev.ringroad.balance.Measure;
import dev.ringroad.text.Figures;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.ToDoubleFunction;

/** Decides whether a topic should grow, shrink or be balanced. It grows soon and shrinks late, with a band between. docs/guides/watch.md has the rules. */
public final class Sizing {
    /** These three are shares of the target: for the fullest partition to begin a growth, to end a change at, and to begin a shrink. */
    private static final double GROW_ABOVE = 0.92;

    private static final double AIM = 0.78;
    private static final double SHRINK_BELOW = 0.64;

    /** From this on, the fullest partition is taken to be full for its keys, and not for the topic's load. */
    private static final double SKEWED = 1.3;

    private Sizing() {}

    /**
     * Returns what to do now.
     *
     * @param loads oldest first and without a gap, and none from before the last change
     * @param balanceMayHelp false if one has lately found nothing to gain
     */
    public static Advice advise(Policy policy, int partitions, List<Load> loads, boolean balanceMayHelp) {
        if (policy.clamp(partitions) != partitions) {
            return resize(
                    policy,
                    partitions,
                    partitions,
                    "the file asks for " + (policy.min() == policy.max() ? "" : policy.min() + " to ") + policy.max());
        }
        List<Load> lately = last(loads, policy.growAfter());
        if (lately.isEmpty()) {
            return nothing(partitions, "it has not been measured for long enough");
        }
        boolean skewed = least(lately, load -> load.skew(partitions)) > SKEWED;
        return growth(policy, partitions, lately, skewed)
                .filter(advice -> advice.action() != Advice.Action.NOTHING || !skewed)
                .or(() -> skewed ? balance(policy, partitions, lately, balanceMayHelp) : Optional.empty())
                .or(() -> shrink(policy, partitions, last(loads, policy.shrinkAfter())))
                .orElseGet(() -> nothing(
                        partitions,
                        skewed ? "its keys are skewed, and more partitions would not mend that" : "its load fits"));
    }

    private static Optional<Advice> growth(Policy policy, int partitions, List<Load> lately, boolean skewed) {
        ToDoubleFunction<Load> rate =
                skewed ? Load::typical : load -> Math.min(load.fullest(), SKEWED * load.typical());
        if (least(lately, rate) > GROW_ABOVE * policy.target()) {
            // The later half shows where a rise has got to.
            double now = lately.stream()
                    .skip(lately.size() / 2)
                    .mapToDouble(rate)
                    .average()
                    .orElseThrow();
            return Optional.of(resize(
                    policy,
                    partitions,
                    needed(policy, partitions, now),
                    describe(policy, now, "for " + policy.growAfter().toSeconds() + " s")));
        }
        int members = (int) least(lately, Load::members);
        return policy.followsLoad() && members > partitions
                ? Optional.of(resize(policy, partitions, members, "a group has " + members + " members for it"))
                : Optional.empty();
    }

    private static Optional<Advice> balance(Policy policy, int partitions, List<Load> lately, boolean mayHelp) {
        return policy.balances() && mayHelp
                ? Optional.of(new Advice(
                        Advice.Action.BALANCE,
                        partitions,
                        "its fullest partition has had " + Figures.ratio(least(lately, load -> load.skew(partitions)))
                                + " times its share for " + policy.growAfter().toSeconds() + " s"))
                : Optional.empty();
    }

    private static Optional<Advice> shrink(Policy policy, int partitions, List<Load> loads) {
        double fullest = loads.stream().mapToDouble(Load::fullest).max().orElse(Double.POSITIVE_INFINITY);
        int members = loads.stream().mapToInt(Load::members).max().orElse(0);
        long fewer = Math.max(members, needed(policy, partitions, fullest));
        return policy.followsLoad() && fullest < SHRINK_BELOW * policy.target() && policy.clamp(fewer) < partitions
                ? Optional.of(resize(
                        policy,
                        partitions,
                        fewer,
                        describe(
                                policy,
                                fullest,
                                "at most, for " + policy.shrinkAfter().toSeconds() + " s")))
                : Optional.empty();
    }

    private static long needed(Policy policy, int partitions, double rate) {
        return (long) Math.ceil(partitions * rate / (AIM * policy.target()));
    }

    private static Advice resize(Policy policy, int partitions, long wanted, String reason) {
        int allowed = policy.clamp(wanted);
        if (allowed == partitions) {
            return nothing(partitions, "it needs more partitions than its maximum");
        }
        if (allowed < partitions && !policy.mayShrink()) {
            return nothing(partitions, "it could shrink, which takes visible-gate");
        }
        return new Advice(allowed > partitions ? Advice.Action.GROW : Advice.Action.SHRINK, allowed, reason);
    }

    private static Advice nothing(int partitions, String reason) {
        return new Advice(Advice.Action.NOTHING, partitions, reason);
    }

    private static String describe(Policy policy, double rate, String when) {
        return "a partition has had " + policy.measure().show(Math.round(rate))
                + (policy.measure() == Measure.RECORDS ? " records a second " : " a second ") + when
                + ", and the target is " + policy.measure().show(Math.round(policy.target()));
    }

    /** Returns the newest loads that cover a span, or none if they all do not. */
    private static List<Load> last(List<Load> loads, Duration span) {
        for (int first = loads.size() - 1; first >= 0; first--) {
            if (loads.get(loads.size() - 1).to() - loads.get(first).from() >= span.toMillis()) {
                return loads.subList(first, loads.size());
            }
        }
        return List.of();
    }

    private static double least(List<Load> loads, ToDoubleFunction<Load> figure) {
        return loads.stream().mapToDouble(figure).min().orElseThrow();
    }
}
