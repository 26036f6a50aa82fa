package dev.ringroad.managed.compacted;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.managed.plan.StateMove;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.managed.state.HeldSettings;
import dev.ringroad.managed.state.Row;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import dev.ringroad.mapping.Rule;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * One history of a compacted topic. It is resized a few times under producers that update, delete and abort, and its state is
 * moved by commands that crash and race, while readers lag and the cleaner removes all that it may.
 */
final class StateSimulation {
    private static final int KEYS = 80;
    private static final int MOST_TURNS = 20_000;

    /** What is taken away, to show that it is needed. */
    enum Twist {
        NONE,
        NO_CHECK_BEFORE_COMMIT,
        CLEANER_IGNORES_LAG
    }

    private static final class Crash extends RuntimeException {}

    final Set<String> faults = new TreeSet<>();
    final Set<StateMove.Stage> crashedIn = EnumSet.noneOf(StateMove.Stage.class);
    final SimTopic topic;
    int ousted;

    private final Random random;
    private final Twist twist;
    private final List<SimSink> sinks;

    /** Every record of a producer, in the order written. */
    private final List<SimLog.Entry> written = new ArrayList<>();

    /** Of a hundred moments, in how many a producer writes. */
    private final int pace;

    private SimLog.Transaction producing;
    private Placer placer;
    private int commands;
    private boolean inRival;
    private boolean leftState;

    StateSimulation(long seed, Twist twist) {
        this.random = new Random(seed);
        this.twist = twist;
        this.pace = List.of(2, 10, 40).get(random.nextInt(3));
        this.placer = Placer.of(new Mapping(Rule.RING, 1 + random.nextInt(4)));
        this.topic = new SimTopic(random, placer.mapping);
        topic.showsNewWrites = twist != Twist.NO_CHECK_BEFORE_COMMIT;
        topic.ownSettings.putAll(random.nextBoolean() ? Map.of() : Map.of("retention.ms", "1000", "segment.ms", "5"));
        this.sinks = List.of(new SimSink(topic, true, faults), new SimSink(topic, false, faults));
    }

    Set<String> run() {
        Map<String, String> own = Map.copyOf(topic.ownSettings);
        for (int change = 1; change <= 4; change++) {
            IntStream.range(0, 150).forEach(i -> produce());
            if (change < 4 && random.nextInt(3) == 0) {
                leftState = true;
                resize();
                continue;
            }
            StateMove move = StateMove.first(
                    "move-" + change,
                    new TreeMap<>(Map.of(SimTopic.NAME, HeldSettings.own(own))),
                    random.nextBoolean() ? 0 : 200);
            if (!leftState || random.nextBoolean()) {
                topic.ownSettings.putAll(HeldSettings.KEEPING_ALL);
                resize();
                move = move.holdingSince(topic.now);
            }
            IntStream.range(0, random.nextInt(60)).forEach(i -> produce());
            topic.open(move);
            moveState(move.id());
            leftState = false;
            check(topic.ownSettings.equals(own), "the topic did not get its own settings back");
            check(
                    topic.plan().flaws().isEmpty(),
                    "the move was given up: " + topic.plan().flaws());
            checkTables();
        }
        return faults;
    }

    /** The change itself has a simulation of its own. It leaves every group past the cut. */
    private void resize() {
        topic.end(producing, true);
        sinks.forEach(SimSink::catchUp);
        int to = 1 + (placer.mapping.active + random.nextInt(5)) % 6;
        placer = Placer.of(placer.mapping.resized(to));
        topic.change(placer.mapping);
        sinks.forEach(SimSink::catchUp);
        commit();
    }

    private void moveState(String id) {
        topic.meanwhile = () -> meanwhile(id);
        StateMover mover = command(id);
        for (int turns = 0; topic.plan().stateMove() != null; turns++) {
            assertThat(turns).as("turns").isLessThan(MOST_TURNS);
            mover = turn(mover) ? mover : command(id);
        }
        topic.meanwhile = () -> {};
    }

    private StateMover command(String id) {
        return new StateMover(topic, id, "command-" + commands++, false, null);
    }

    /** Returns whether the command is still running. */
    private boolean turn(StateMover mover) {
        try {
            Progress progress = mover.turn();
            topic.now += progress instanceof Progress.Working working
                    ? working.pause().toMillis()
                    : 0;
            ousted += progress instanceof Progress.Ousted ? 1 : 0;
            return progress instanceof Progress.Working || progress instanceof Progress.Verdict;
        } catch (World.Unavailable e) {
            return true;
        } catch (Crash e) {
            Optional.ofNullable(topic.plan().stateMove()).ifPresent(move -> crashedIn.add(move.stage()));
            return false;
        }
    }

    private void meanwhile(String id) {
        if (random.nextInt(100) < pace) {
            produce();
        }
        if (random.nextInt(5) == 0) {
            sinks.get(random.nextInt(2)).read(random.nextInt(topic.logs.size()), random.nextInt(30));
        }
        if (random.nextInt(20) == 0) {
            commit();
            topic.end(producing, random.nextBoolean());
            clean();
        }
        Map<String, String> settings = topic.inForce();
        check(
                !settings.get("cleanup.policy").contains("delete")
                        || settings.get("retention.ms").equals("-1"),
                "retention could have deleted records");
        int fate = random.nextInt(3_000);
        if (fate < 4) {
            throw new Crash();
        } else if (fate < 10) {
            throw new World.Unavailable("fault");
        } else if (fate < 12) {
            topic.fenceWriter();
        } else if (fate < 14 && !inRival) {
            rival(id);
        }
    }

    /** Another command runs while this one stands still in the middle of a turn. */
    private void rival(String id) {
        inRival = true;
        StateMover rival = command(id);
        int turns = random.nextInt(60);
        while (turns > 0 && topic.plan().stateMove() != null && !isLastStage() && turn(rival)) {
            turns--;
        }
        inRival = false;
    }

    /** A command that stands still for a whole rival's end, and is then killed before its next call, could leave its settings. */
    private boolean isLastStage() {
        return topic.plan().stateMove().stage() == StateMove.Stage.TRIMMING;
    }

    private void produce() {
        boolean transactional = random.nextInt(3) == 0;
        if (transactional && (producing == null || producing.committed != null)) {
            producing = new SimLog.Transaction();
        }
        byte[] key = ("key-" + random.nextInt(KEYS)).getBytes(UTF_8);
        int partition = placer.partition(key);
        ByteBuffer value = random.nextInt(4) == 0 ? null : ByteBuffer.allocate(10);
        Row row = new Row(partition, -1, key, value, written.size(), List.of());
        written.add(topic.logs.get(partition).append(row, transactional ? producing : SimLog.Transaction.none()));
        if (random.nextInt(10) == 0) {
            topic.end(producing, random.nextBoolean());
        }
    }

    private void commit() {
        sinks.forEach(sink -> topic.groups.put("reads-committed-" + sink.readsCommitted, sink.asGroup()));
    }

    /** Tombstones go as soon as the live readers have had them. While state is left behind, they last as they are set to. */
    private void clean() {
        if (twist == Twist.CLEANER_IGNORES_LAG
                || topic.inForce().get("min.compaction.lag.ms").equals("0")) {
            for (int i = 0; i < topic.logs.size(); i++) {
                long read = Math.min(sinks.get(0).position(i), sinks.get(1).position(i));
                topic.logs.get(i).compact(leftState ? 0 : read);
            }
        }
    }

    private void checkTables() {
        topic.end(producing, true);
        topic.fenceWriter();
        sinks.forEach(SimSink::catchUp);
        Map<String, Long> truth = table(written.stream().filter(SimLog.Entry::isCommitted));
        check(table(sinks.get(0).latest.values().stream()).equals(truth), "the live table is wrong");
        sinks.get(1)
                .latest
                .forEach((key, last) -> check(
                        (!last.isCommitted() && !last.row().isCopy())
                                || Objects.equals(table(Stream.of(last)).get(key), truth.get(key)),
                        "a reader of uncommitted records is left with a stale value"));
        clean();
        List<SimLog> logs = new ArrayList<>(topic.logs);
        for (int order = 0; order < 2; order++) {
            Stream<SimLog.Entry> all = logs.stream().flatMap(log -> log.entries.values().stream());
            check(table(all.filter(SimLog.Entry::isCommitted)).equals(truth), "a new reader's table is wrong");
            Collections.reverse(logs);
        }
    }

    private static Map<String, Long> table(Stream<SimLog.Entry> entries) {
        Map<String, Long> table = new HashMap<>();
        entries.forEach(entry ->
                table.compute(entry.key(), (key, old) -> entry.row().value() == null ? null : entry.version()));
        return table;
    }

    private void check(boolean holds, String fault) {
        if (!holds) {
            faults.add(fault);
        }
    }
}
