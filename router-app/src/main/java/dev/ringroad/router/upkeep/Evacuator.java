package dev.ringroad.router.upkeep;

import dev.ringroad.cluster.Backlog;
import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Topic;
import dev.ringroad.key.BadRecord;
import dev.ringroad.router.config.KafkaSettings;
import dev.ringroad.router.config.RouterNames;
import dev.ringroad.router.handoff.BatchBudget;
import dev.ringroad.router.handoff.RingEvent;
import dev.ringroad.router.handoff.RingState;
import dev.ringroad.router.handoff.WorkerAssignment;
import dev.ringroad.router.ringlog.RingLog;
import dev.ringroad.router.routing.FlushThreshold;
import dev.ringroad.router.routing.delivery.Dispatcher;
import dev.ringroad.router.routing.delivery.IncomingRecord;
import dev.ringroad.router.routing.delivery.OutgoingRecord;
import dev.ringroad.router.routing.delivery.RoutableRecord;
import dev.ringroad.router.workers.WorkerGroups;
import dev.ringroad.text.Failure;
import dev.ringroad.text.Figures;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Moves a dead worker's backlog to the new owners, a transaction at a time.
 *
 * <p>The first transaction also moves the worker's offsets to the cut, so a worker that returns sees none of the
 * backlog. Each logs how far it came, so any router can resume. All evacuators share one transactional id, so starting
 * one fences the last.
 */
public final class Evacuator {
    private static final Logger LOG = LoggerFactory.getLogger(Evacuator.class);
    private static final int BATCH_RECORDS = 20_000;
    private static final int BATCH_BYTES = 8 << 20;

    /** Well over the ten seconds for which a quota can silence a broker. */
    private static final Duration PATIENCE = Duration.ofSeconds(30);

    /** Some of a backlog, and the offsets after it. */
    private record BacklogBatch(List<IncomingRecord> records, List<Long> next) {}

    private final FlushThreshold flushThreshold = new FlushThreshold(BATCH_BYTES);

    private final RouterNames names;
    private final KafkaSettings kafka;
    private final Cluster cluster;
    private final RingLog log;
    private final WorkerGroups groups;
    private final Dispatcher dispatcher;
    private final Consumer<OutgoingRecord> written;

    public Evacuator(
            RouterNames names,
            KafkaSettings kafka,
            Cluster cluster,
            RingLog log,
            WorkerGroups groups,
            Dispatcher dispatcher,
            Consumer<OutgoingRecord> written) {
        this.names = names;
        this.kafka = kafka;
        this.cluster = cluster;
        this.log = log;
        this.groups = groups;
        this.dispatcher = dispatcher;
        this.written = written;
    }

    /** Evacuates a worker, or returns early if it came back or the ring changed. After any failure, call it again. */
    void evacuate(Topic worker, Backlog backlog) {
        Producer<byte[], byte[]> producer = cluster.writer(kafka.ownProducer(
                PATIENCE, Map.of(ProducerConfig.TRANSACTIONAL_ID_CONFIG, names.applicationId() + "-evacuator")));
        try {
            producer.initTransactions();
            // Only now is it certain that an earlier evacuator can commit nothing more.
            RingState state = log.syncAll();
            if (state.drain().awaits(worker.name())) {
                run(producer, worker, backlog, state);
            }
        } finally {
            // This aborts an open transaction.
            producer.close(Duration.ofSeconds(2));
        }
    }

    private void run(Producer<byte[], byte[]> producer, Topic worker, Backlog backlog, RingState state) {
        List<Long> cut = state.drain().cutOf(worker.name());
        List<Long> progress = state.drain().evacuated().get(worker.name());
        if (progress == null) {
            groups.doubt(worker).ifPresent(doubt -> {
                throw new Failure(doubt);
            });
        }
        List<Long> from = progress != null ? progress : groups.unprocessedFrom(worker);
        boolean claimed = progress != null;
        long moved = 0;
        do {
            BacklogBatch batch = read(worker, backlog, from, cut);
            producer.beginTransaction();
            boolean ours = claimed || claim(producer, worker, from, cut);
            if (!ours || !log(producer, new RingEvent.Evacuated(state.epoch(), worker.name(), batch.next()))) {
                producer.abortTransaction();
                return;
            }
            List<OutgoingRecord> records = readdress(batch.records(), state.assignment());
            send(producer, records);
            // Not every client waits for pending offsets, so leave one as little time as can be to join unseen.
            if (!claimed && groups.mayBeConsuming(worker.name())) {
                producer.abortTransaction();
                return;
            }
            producer.commitTransaction();
            records.forEach(written);
            claimed = true;
            moved += batch.records().size();
            from = batch.next();
        } while (!from.equals(cut));
        LOG.info("Evacuated {} from {}", Figures.count(moved, "record"), worker.name());
    }

    /** Reads the next batch. This is done outside the transaction, since a quota can hold it up. */
    private BacklogBatch read(Topic worker, Backlog backlog, List<Long> from, List<Long> cut) {
        List<IncomingRecord> records = new ArrayList<>();
        BatchBudget budget = new BatchBudget(BATCH_RECORDS, flushThreshold.bytes());
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        while (System.nanoTime() - deadline < 0) {
            List<Long> next = backlog.next(worker, from, cut, () -> !budget.isSpent(), record -> {
                budget.spend((int) OutgoingRecord.size(record.key(), record.value(), record.headers()));
                records.add(IncomingRecord.of(record));
            });
            if (!next.equals(from)) {
                return new BacklogBatch(records, next);
            }
        }
        throw new Failure("Cannot read the backlog of " + worker.name() + " past offsets " + from
                + "; if it is gone, see " + names.command("release"));
    }

    private void send(Producer<byte[], byte[]> producer, List<OutgoingRecord> records) {
        long start = System.nanoTime();
        try {
            for (OutgoingRecord record : records) {
                Long timestamp = record.timestamp() < 0 ? null : record.timestamp();
                Future<RecordMetadata> sent = producer.send(new ProducerRecord<>(
                        record.topic(), null, timestamp, record.key(), record.value(), record.headers()));
                // To a topic that has gone, each further send would wait for a whole time-out.
                if (sent.isDone()) {
                    cluster.await(sent, "write to topic " + record.topic());
                }
            }
            producer.flush();
        } finally {
            flushThreshold.took(records.stream().mapToLong(OutgoingRecord::size).sum(), System.nanoTime() - start);
        }
    }

    /**
     * Moves the worker's offsets to the cut, and returns whether it is safe to commit that. The broker accepts such
     * offsets even from outside a live group. But while they are pending, a consumer that joins must wait for them, so
     * a worker that is absent after this point cannot read the backlog.
     */
    private boolean claim(Producer<byte[], byte[]> producer, Topic worker, List<Long> from, List<Long> cut) {
        Map<TopicPartition, OffsetAndMetadata> offsets = new HashMap<>();
        for (int i = 0; i < cut.size(); i++) {
            offsets.put(new TopicPartition(worker.name(), i), new OffsetAndMetadata(Math.max(from.get(i), cut.get(i))));
        }
        try (KafkaConsumer<byte[], byte[]> outsider =
                cluster.reader(Map.of(ConsumerConfig.GROUP_ID_CONFIG, names.groupOf(worker.name())))) {
            // Waits for a transaction that the worker left open, which could still move its offsets.
            outsider.committed(offsets.keySet(), Duration.ofSeconds(15));
            producer.sendOffsetsToTransaction(offsets, outsider.groupMetadata());
        }
        return !groups.mayBeConsuming(worker.name())
                && groups.unprocessedFrom(worker).equals(from);
    }

    /** Writes an event, and returns whether it will count. Its place in the log is fixed before it is committed. */
    private boolean log(Producer<byte[], byte[]> producer, RingEvent event) {
        long offset = cluster.await(producer.send(log.record(event)), "write to topic " + names.ringTopic())
                .offset();
        return log.stateBefore(offset).accepts(event);
    }

    private List<OutgoingRecord> readdress(List<IncomingRecord> batch, WorkerAssignment assignment) {
        List<OutgoingRecord> records = new ArrayList<>();
        for (IncomingRecord record : batch) {
            if (record.key() == null) {
                dispatcher.reject(
                        record, new BadRecord(BadRecord.Reason.NO_KEY, "An evacuated record has no key"), records::add);
            } else {
                RoutableRecord keyed = new RoutableRecord(record, null);
                dispatcher.deliver(
                        keyed, assignment.ownerAt(dispatcher.position(keyed, assignment.ring())), records::add);
            }
        }
        return records;
    }
}
