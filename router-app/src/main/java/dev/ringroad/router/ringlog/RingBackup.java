package dev.ringroad.router.ringlog;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.RangeReader;
import dev.ringroad.cluster.Topic;
import dev.ringroad.ring.Layout;
import dev.ringroad.ring.Member;
import dev.ringroad.router.config.KafkaSettings;
import dev.ringroad.router.config.RouterNames;
import dev.ringroad.router.handoff.RingEvent;
import dev.ringroad.router.handoff.RingState;
import dev.ringroad.text.Failure;
import dev.ringroad.text.Lines;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaException;

/** Exports and restores the ring topic. An export is its committed records, one a line. */
public final class RingBackup {
    private static final long MAX_CHARACTERS = 100_000_000;

    private final RouterNames names;
    private final KafkaSettings kafka;
    private final Cluster cluster;

    public RingBackup(RouterNames names, KafkaSettings kafka, Cluster cluster) {
        this.names = names;
        this.kafka = kafka;
        this.cluster = cluster;
    }

    /**
     * Passes on the records in order.
     *
     * @throws Failure at the first damaged one, after all those before it
     */
    public void export(Consumer<String> lines) {
        Topic topic = cluster.topics().get(names.ringTopic());

        long end = cluster.offsets().ends(topic, IsolationLevel.READ_COMMITTED).get(0);
        RingStateBuilder stateBuilder = new RingStateBuilder();
        try (RangeReader reader = new RangeReader(cluster)) {
            long reached = reader.read(topic, 0, 0, end, Duration.ofMinutes(1), record -> {
                try {
                    stateBuilder.add(record.value());
                } catch (IllegalArgumentException e) {
                    throw new Failure(
                            "The export stops at offset " + record.offset() + ", which is damaged: "
                                    + Failure.reason(e),
                            e);
                }
                lines.accept(new String(record.value(), UTF_8));
                return true;
            });
            if (reached < end || stateBuilder.state().isEmpty()) {
                throw new Failure("The export is not whole: "
                        + (reached < end ? "the broker stopped answering" : "topic " + topic.name() + " is empty"));
            }
        }
    }

    /** A checked export, ready to be written. */
    public record Restore(List<byte[]> records, RingState state) {}

    public static Restore read(Path export) {
        List<String> lines = Lines.readAll(export, MAX_CHARACTERS);
        List<byte[]> records = new ArrayList<>();
        RingStateBuilder stateBuilder = new RingStateBuilder();
        for (int i = 0; i < lines.size(); i++) {
            try {
                if (!lines.get(i).isBlank()) {
                    records.add(lines.get(i).strip().getBytes(UTF_8));
                    stateBuilder.add(records.get(records.size() - 1));
                }
            } catch (IllegalArgumentException e) {
                throw new Failure(
                        Lines.nameOf(export) + ", line " + (i + 1) + " is not as workers export wrote it: "
                                + Failure.reason(e),
                        e);
            }
        }
        return new Restore(
                records,
                stateBuilder
                        .state()
                        .orElseThrow(() ->
                                new Failure(Lines.nameOf(export) + " is empty; give the output of workers export")));
    }

    /** Returns a ring with no history, for when there is no export. */
    public static Restore anew(Layout layout, List<Member> workers) {
        RingEvent.NewEpoch seed = RingTopic.first(layout, workers);
        return new Restore(List.of(EventFormat.write(seed)), RingState.first(seed));
    }

    /** Refuses to go on if a ring topic with records is in the way. Ringroad never deletes one. */
    public void checkAbsent() {
        cluster.topics().find(names.ringTopic()).ifPresent(topic -> {
            if (cluster.offsets().ends(topic, IsolationLevel.READ_UNCOMMITTED).get(0) > 0) {
                throw new Failure(
                        "Ring topic " + topic.name()
                                + " is in the way. If it is damaged, stop the routers, save what is sound with workers export, delete the topic and try again");
            }
        });
    }

    /** Writes the records in one transaction. */
    public void restore(Restore restore) {
        checkAbsent();
        new RingTopic(names, kafka, cluster).create();
        try (Producer<byte[], byte[]> producer = cluster.writer(kafka.ownProducer(
                KafkaSettings.BRIEF,
                Map.of(ProducerConfig.TRANSACTIONAL_ID_CONFIG, names.applicationId() + "-restore")))) {
            producer.initTransactions();
            checkAbsent();
            producer.beginTransaction();
            Stream.concat(
                            restore.records().stream(),
                            Stream.of(EventFormat.write(new RingEvent.Restored(System.currentTimeMillis()))))
                    .forEach(record -> {
                        var unused = producer.send(new ProducerRecord<>(names.ringTopic(), 0, null, record));
                    });
            producer.commitTransaction();
        } catch (KafkaException e) {
            throw cluster.explain("write to topic " + names.ringTopic(), e);
        }
    }
}
