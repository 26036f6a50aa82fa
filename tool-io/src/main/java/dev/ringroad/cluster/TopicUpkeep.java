package dev.ringroad.cluster;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.AlterConfigsOptions;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.PolicyViolationException;

/** Changes the settings of topics, and deletes their oldest records. Thread-safe. */
public final class TopicUpkeep {
    private static final Duration LONGEST_LAG = Duration.ofSeconds(5);

    private final Cluster cluster;

    TopicUpkeep(Cluster cluster) {
        this.cluster = cluster;
    }

    /** Sets some settings and removes others in one request, and waits a while for a broker to show that. */
    public void configure(String topic, Map<String, String> set, Set<String> removed) {
        alter(topic, set, removed, new AlterConfigsOptions());
        long start = System.nanoTime();
        while (!shows(topic, set, removed) && System.nanoTime() - start < LONGEST_LAG.toNanos()) {
            LockSupport.parkNanos(Duration.ofMillis(10).toNanos());
        }
    }

    /** Fails if {@link #configure} would, and changes nothing. */
    public void validate(String topic, Map<String, String> set) {
        alter(topic, set, Set.of(), new AlterConfigsOptions().validateOnly(true));
    }

    /** Deletes the records before some offsets, by partition. It returns false if the topic's cleanup policy forbids that. */
    public boolean trim(String topic, Map<Integer, Long> offsets) {
        Map<TopicPartition, RecordsToDelete> request = new HashMap<>();
        offsets.forEach((partition, offset) ->
                request.put(new TopicPartition(topic, partition), RecordsToDelete.beforeOffset(offset)));
        Future<Boolean> answer = cluster.admin().deleteRecords(request).all().thenApply(done -> true);
        return cluster.awaitUnless(PolicyViolationException.class, answer, "trim topic " + topic)
                .isPresent();
    }

    private boolean shows(String topic, Map<String, String> set, Set<String> removed) {
        Map<String, String> own = cluster.settingsOnTopic(topic);
        return own.entrySet().containsAll(set.entrySet()) && Collections.disjoint(own.keySet(), removed);
    }

    private void alter(String topic, Map<String, String> set, Set<String> removed, AlterConfigsOptions options) {
        List<AlterConfigOp> changes = new ArrayList<>();
        set.forEach((name, value) ->
                changes.add(new AlterConfigOp(new ConfigEntry(name, value), AlterConfigOp.OpType.SET)));
        removed.forEach(
                name -> changes.add(new AlterConfigOp(new ConfigEntry(name, null), AlterConfigOp.OpType.DELETE)));
        ConfigResource resource = new ConfigResource(ConfigResource.Type.TOPIC, topic);
        cluster.await(
                cluster.admin()
                        .incrementalAlterConfigs(Map.of(resource, changes), options)
                        .all(),
                "change the settings of topic " + topic);
    }
}
