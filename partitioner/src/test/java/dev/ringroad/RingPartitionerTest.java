package dev.ringroad;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.common.Cluster;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.PartitionInfo;
import org.apache.kafka.common.Uuid;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Metadata that a one-node broker cannot be made to give: missing leaders, and stale replies. */
class RingPartitionerTest {
    private static final Node NODE = new Node(1, "127.0.0.1", 1);
    private static final Uuid ID = new Uuid(1, 2);

    private final AtomicLong clock = new AtomicLong();
    private final RingPartitioner partitioner = new RingPartitioner(clock::get);

    @Test
    void aKeyStaysWhenItsLeaderIsDown() {
        assertThat(keyed(cluster(12, ID, 0, 3, 7))).isEqualTo(expected(12));
    }

    @Test
    void aKeyStaysWhenStaleMetadataShowsFewerPartitions() {
        keyed(cluster(13, ID));
        Cluster stale = cluster(12, ID);
        assertThat(keyed(stale)).isEqualTo(expected(13));
        clock.addAndGet(Duration.ofHours(1).toNanos());
        assertThat(keyed(stale)).isEqualTo(expected(13));
    }

    @Test
    void aTopicWithANewIdIsBelievedAtOnce() {
        keyed(cluster(13, ID));
        assertThat(keyed(cluster(4, new Uuid(3, 4)))).isEqualTo(expected(4));
    }

    @Test
    void withoutIdsALowerCountIsBelievedOnlyOnceItLasts() {
        keyed(cluster(13, null));
        keyed(cluster(4, null));
        keyed(cluster(13, null));
        clock.addAndGet(PlacementTracker.STALE_METADATA_GRACE.toNanos());
        Cluster smaller = cluster(4, null);
        assertThat(keyed(smaller)).isEqualTo(expected(13));
        clock.addAndGet(PlacementTracker.STALE_METADATA_GRACE.toNanos());
        assertThat(keyed(smaller)).isEqualTo(expected(4));
    }

    @Test
    void keylessRecordsStayForABatchOnPartitionsThatAreActiveAndLed() {
        partitioner.configure(Map.of("batch.size", "11061", "ringroad.active.partitions", 4));
        Cluster cluster = cluster(6, ID, 2);
        List<Integer> picks = IntStream.range(0, 3000)
                .mapToObj(i -> partitioner.partition("t", null, null, null, new byte[100], cluster))
                .toList();
        for (int batch = 0; batch < picks.size(); batch += 100) {
            assertThat(picks.subList(batch, batch + 100)).containsOnly(picks.get(batch));
        }
        assertThat(picks.stream().collect(groupingBy(p -> p, counting())))
                .containsOnlyKeys(0, 1, 3)
                .allSatisfy((p, n) -> assertThat(n).isBetween(900L, 1100L));
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 3, 12})
    void keylessRecordsSpreadEvenlyWhenOldClientsAskTwice(int partitions) {
        Cluster cluster = cluster(partitions, ID);
        byte[] wholeBatch = new byte[20_000];
        int[] load = new int[partitions];
        for (int i = 0; i < 10_000 * partitions; i++) {
            partitioner.partition("t", null, null, null, wholeBatch, cluster);
            load[partitioner.partition("t", null, null, null, wholeBatch, cluster)]++;
        }
        assertThat(Arrays.stream(load))
                .allSatisfy(records -> assertThat(records).isBetween(9_500, 10_500));
    }

    @Test
    void ignoredKeysRotateLikeNoKeys() {
        partitioner.configure(Map.of("partitioner.ignore.keys", "true", "batch.size", 0));
        Cluster cluster = cluster(5, ID);
        assertThat(IntStream.range(0, 10).map(i -> partitioner.partition("t", null, new byte[1], null, null, cluster)))
                .contains(0, 1, 2, 3, 4);
    }

    @Test
    void anEmptyKeyIsAKey() {
        Cluster cluster = cluster(50, ID);
        assertThat(IntStream.range(0, 10)
                        .map(i -> partitioner.partition("t", null, new byte[0], null, new byte[20_000], cluster)))
                .containsOnly(Placement.of(Map.of(), "t", 50).partition(new byte[0]));
    }

    @Test
    void eachOfManyTopicsKeepsItsOwnCountUnderAnyCopyOfItsName() {
        List<String> topics = IntStream.range(0, 200).mapToObj(i -> "t" + i).toList();
        List<PartitionInfo> infos = IntStream.range(0, topics.size())
                .boxed()
                .flatMap(i -> IntStream.rangeClosed(0, i)
                        .mapToObj(p -> new PartitionInfo(topics.get(i), p, NODE, new Node[0], new Node[0])))
                .toList();
        Cluster cluster = new Cluster("c", List.of(NODE), infos, Set.of(), Set.of());
        List<byte[]> keys = keys().limit(20).toList();
        for (int round = 0; round < 2; round++) {
            for (int i = 0; i < topics.size(); i++) {
                Placement placement = Placement.of(Map.of(), topics.get(i), i + 1);
                for (String name : List.of(topics.get(i), "t" + i)) {
                    assertThat(keys)
                            .allMatch(key -> partitioner.partition(name, null, key, null, null, cluster)
                                    == placement.partition(key));
                }
            }
        }
    }

    private List<Integer> keyed(Cluster cluster) {
        return keys().map(key -> partitioner.partition("t", null, key, null, null, cluster))
                .toList();
    }

    private static List<Integer> expected(int partitions) {
        return keys().map(Placement.of(Map.of(), "t", partitions)::partition).toList();
    }

    private static Stream<byte[]> keys() {
        return IntStream.range(0, 500).mapToObj(i -> ("key-" + i).getBytes(UTF_8));
    }

    /** Lists the partitions backwards, since Kafka promises no order. */
    private static Cluster cluster(int partitions, Uuid id, Integer... leaderless) {
        List<PartitionInfo> infos = IntStream.iterate(partitions - 1, p -> p >= 0, p -> p - 1)
                .mapToObj(p -> new PartitionInfo(
                        "t", p, List.of(leaderless).contains(p) ? null : NODE, new Node[0], new Node[0]))
                .toList();
        return new Cluster(
                "c", List.of(NODE), infos, Set.of(), Set.of(), Set.of(), NODE, id == null ? Map.of() : Map.of("t", id));
    }
}
