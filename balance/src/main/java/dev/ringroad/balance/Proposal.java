package dev.ringroad.balance;

import dev.ringroad.balance.Forecast.Outcome;
import dev.ringroad.mapping.CellId;
import dev.ringroad.text.Figures;
import dev.ringroad.text.Printable;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Decides whether to balance. It acts only on an excess that chance cannot explain, and only if the latest records, which
 * the plan was not made from, gain by it too. So it can be asked again and again, and keys come to rest.
 *
 * @param <T> the form in which a placement is stored
 */
public final class Proposal<T> {
    private static final int FEWEST_RECORDS_EACH = 200;

    /** How often chance may take any owner at all past the guard, when all of them are at the tolerance. */
    private static final double FALSE_ALARMS = 1.0 / 200;

    private final Spread<T> spread;
    private final Sample sample;
    private final Limits limits;
    private final Sample.Period earlier;
    private final Sample.Period later;
    private final Shares before;
    private final List<CellMove> moves;
    private final Spread<T> moved;
    private final Outcome outcome;

    /** The sample must have been taken for this spread. */
    public Proposal(Spread<T> spread, Sample sample, Limits limits) {
        this.spread = spread;
        this.sample = sample;
        this.limits = limits;
        List<Sample.Period> periods = sample.split();
        earlier = periods.get(0);
        later = periods.get(1);
        before = spread.shares(earlier.load());
        moves = Balancer.plan(before, limits);
        moved = spread.after(moves, earlier.load());
        outcome = decideOutcome();
    }

    /** Returns the placement to change to, if there is one. */
    public Optional<T> placement() {
        return outcome == Outcome.MOVES ? Optional.of(moved.value()) : Optional.empty();
    }

    public Forecast forecast() {
        Spread<T> next = outcome == Outcome.MOVES ? moved : spread;
        Shares after = next.shares(earlier.load());
        List<String> names = spread.names();
        List<Forecast.Owner> load = IntStream.range(0, names.size())
                .mapToObj(owner -> new Forecast.Owner(names.get(owner), scaled(before, owner), scaled(after, owner)))
                .toList();
        return new Forecast(
                outcome,
                reason(after),
                sample.measure,
                PeakReduction.of(earlier.records(), before, after),
                PeakReduction.of(later.records(), spread.shares(later.load()), next.shares(later.load())),
                load,
                outcome == Outcome.TOO_FEW_RECORDS ? List.of() : hotKeys());
    }

    private Outcome decideOutcome() {
        if (sample.records() < fewestRecords()) {
            return Outcome.TOO_FEW_RECORDS;
        }
        if (before.peak() <= maxRatio()) {
            return Outcome.WITHIN_TOLERANCE;
        }
        if (IntStream.range(0, before.owners()).noneMatch(this::isClearlyOver)) {
            return before.tooHot(limits.tolerance()).isEmpty() ? Outcome.WITHIN_CHANCE : Outcome.NO_MOVE_HELPS;
        }
        if (before.movedTo(moved.shares(earlier.load())) == 0) {
            return moves.isEmpty() ? Outcome.NO_MOVE_HELPS : Outcome.EXCEPTIONS_FULL;
        }
        Shares laterBefore = spread.shares(later.load());
        return moved.shares(later.load()).unevenness() < laterBefore.unevenness()
                ? Outcome.MOVES
                : Outcome.NO_GAIN_LATER;
    }

    /** An owner of a key that is too hot is allowed that key and the tolerance. */
    private boolean isClearlyOver(int owner) {
        double fairShare = before.fairShare[owner];
        double allowed = Math.max(fairShare, (double) before.heaviest[owner]) + limits.tolerance() * fairShare;
        return before.carried[owner] - allowed > deviations() * Math.sqrt(earlier.variancePerUnit() * fairShare);
    }

    /** The more owners, the further out chance puts the fullest: one of n passes z at most n·exp(-z²/2) of the time. */
    private double deviations() {
        return Math.sqrt(2 * Math.log(before.owners() / FALSE_ALARMS));
    }

    private String reason(Shares after) {
        String fullest = "The fullest " + spread.unit() + " has " + Figures.ratio(before.peak()) + " times its share";
        return switch (outcome) {
            case MOVES ->
                fullest + ", and will have " + Figures.ratio(after.peak())
                        + (mayGainMore(after) ? ". Another run, once this has ended, can take it further" : "");
            case TOO_FEW_RECORDS ->
                "There are " + Figures.count(sample.records(), "record") + ", and it takes "
                        + Figures.count(fewestRecords()) + " to judge the load. Wait for more, or raise --since";
            case WITHIN_TOLERANCE -> fullest + ", which is within the tolerance";
            case WITHIN_CHANCE ->
                fullest
                        + ", and among so few records chance can explain what is over the tolerance. A longer --since can tell";
            case NO_MOVE_HELPS -> fullest + ", and no move within --max-moved would help";
            case EXCEPTIONS_FULL ->
                fullest + ", but the plan has no room for more than its "
                        + Figures.count(PartitionSpread.MOST_SLOT_OVERRIDES, "slot override")
                        + ". Grow the topic instead";
            case NO_GAIN_LATER ->
                fullest
                        + ", but the latest records would gain nothing by moving keys, so the load has changed. A shorter --since looks at today's";
        };
    }

    private boolean mayGainMore(Shares after) {
        return after.after(Balancer.plan(after, limits)).peak() < after.peak() - 0.01;
    }

    private List<Forecast.HotKey> hotKeys() {
        return before.tooHot(limits.tolerance()).stream()
                .map(hot -> new Forecast.HotKey(
                        sample.hotKeyFinder
                                .of(hot.cell())
                                .map(Printable::key)
                                .orElse("(those of slot " + CellId.slot(hot.cell()) + ")"),
                        hot.share(),
                        hot.ratio()))
                .toList();
    }

    private long scaled(Shares shares, int owner) {
        return Math.round(shares.carriedBy(owner) * sample.scale());
    }

    private long fewestRecords() {
        return (long) FEWEST_RECORDS_EACH * before.owners();
    }

    private double maxRatio() {
        return 1 + limits.tolerance();
    }
}
