package dev.ringroad.managed.engine;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.managed.answers.Answer;
import dev.ringroad.managed.answers.RollCallTopics;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.protocol.World;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** The producers of a {@link FakeCluster}. They write a record at each turn of a roll call, whose fingerprint is its number. */
final class FakeProducers implements RollCallTopics {
    private static final Answer.Producer MANAGED =
            new Answer.Producer("id", "checkout", "web-7", "kafka-clients", "4.4.0", "0.3.0", 0, 120_000, false);

    final List<World.Keyed> arrived = new ArrayList<>();
    final List<Optional<Answer>> answers = new ArrayList<>();

    /** Which records the managed producer claims, or null if nobody writes. */
    IntPredicate claims;

    List<String> headerNames = List.of();
    String obstacle;
    boolean fallsSilent;
    boolean called;

    private final FakeCluster cluster;

    FakeProducers(FakeCluster cluster) {
        this.cluster = cluster;
    }

    void write() {
        if (called && claims != null) {
            PartitionId partition = new PartitionId("orders", 1);
            int number = arrived.size();
            long offset = cluster.ends.merge(partition, 1L, Long::sum) - 1;
            arrived.add(new World.Keyed(
                    partition, offset, ("key-" + number).getBytes(UTF_8), cluster.now, number, () -> headerNames));
        }
    }

    @Override
    public String answerTopic() {
        return "plans-answers";
    }

    @Override
    public Optional<String> prepare() {
        return Optional.ofNullable(obstacle);
    }

    @Override
    public long answersEnd() {
        return 0;
    }

    @Override
    public void call(String id, Set<String> topics, int round, long lastsMs) {
        called = true;
        if (claims != null && !(fallsSilent && round > 0)) {
            int[] claimed = IntStream.range(0, arrived.size()).filter(claims).toArray();
            answers.add(Optional.of(
                    new Answer(id, round, "orders", MANAGED, claimed.length, null, false, false, 0, claimed)));
        }
    }

    @Override
    public void end(String id) {
        called = false;
    }

    @Override
    public long readAnswers(long from, Consumer<Optional<Answer>> each) {
        answers.subList((int) from, answers.size()).forEach(each);
        return answers.size();
    }
}
