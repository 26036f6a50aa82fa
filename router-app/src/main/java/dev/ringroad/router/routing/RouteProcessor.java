package dev.ringroad.router.routing;

import dev.ringroad.cluster.RouterTopics;
import dev.ringroad.key.BadRecord;
import dev.ringroad.registry.Registry;
import dev.ringroad.router.handoff.BatchBudget;
import dev.ringroad.router.handoff.RingEvent;
import dev.ringroad.router.handoff.RingState;
import dev.ringroad.router.handoff.RingVersion;
import dev.ringroad.router.handoff.TaskRouter;
import dev.ringroad.router.ringlog.EventFormat;
import dev.ringroad.router.ringlog.RingLog;
import dev.ringroad.router.routing.AlignedPunctuation.Pace;
import dev.ringroad.router.routing.delivery.Dispatcher;
import dev.ringroad.router.routing.delivery.IncomingRecord;
import dev.ringroad.router.routing.delivery.OutgoingRecord;
import dev.ringroad.router.routing.delivery.RoutableRecord;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.api.RecordMetadata;

/** Runs a {@link TaskRouter} in a Streams task, whose transaction covers its store, its output and its input offsets. */
final class RouteProcessor
        implements Processor<byte[], byte[], byte[], OutgoingRecord>,
                TaskRouter.Outputs<RoutableRecord>,
                SleepingTasks.Sleeper {
    /** Between ticks, the limit on held records hears of this many more bytes. */
    private static final int REPORT_BYTES = 64 << 10;

    private final RingLog log;
    private final LocalTasks tasks;
    private final AbsentWorkers absentWorkers;
    private final Consumer<OutgoingRecord> written;
    private final Runnable confirmSends;
    private final Dispatcher dispatcher;

    private final Consumer<OutgoingRecord> output = this::write;
    private ProcessorContext<byte[], OutgoingRecord> context;
    private HeldStore store;
    private TaskRouter<RoutableRecord> router;
    private AlignedPunctuation punctuation;
    private SleepingTasks sleepers;
    private ReleaseScheduler.Turn turn;
    private LocalTasks.TaskReport reported;
    private RingState state;
    private Set<String> absent = Set.of();
    private boolean waitingForSchema;

    @SuppressWarnings("NullAway.Init") // Streams calls init first.
    RouteProcessor(
            RingLog log,
            Dispatcher dispatcher,
            LocalTasks tasks,
            AbsentWorkers absentWorkers,
            Consumer<OutgoingRecord> written,
            Runnable confirmSends) {
        this.log = log;
        this.dispatcher = dispatcher;
        this.tasks = tasks;
        this.absentWorkers = absentWorkers;
        this.written = written;
        this.confirmSends = confirmSends;
    }

    @Override
    public void init(ProcessorContext<byte[], OutgoingRecord> given) {
        context = given;
        store = new HeldStore(context.getStateStore(RouterTopics.HELD_STORE));
        // The task may come from an instance that had read further than this one.
        state = log.sync();
        RingVersion seen = store.acknowledged().orElse(state.version());
        if (state.version().isBefore(seen)) {
            throw log.lost(
                    "ends at epoch " + state.epoch() + ", but this router has seen more (epoch " + seen.epoch() + ")");
        }
        absent = absentWorkers.names();
        router = new TaskRouter<>(context.taskId().partition(), state, absent, store, store.heldAtStart(), this);
        report(false);
        turn = ReleaseScheduler.ofThisThread().new Turn();
        sleepers = SleepingTasks.ofThisThread();
        punctuation = new AlignedPunctuation(context, this::tick);
        sleepers.add(this);
    }

    @Override
    public void process(Record<byte[], byte[]> read) {
        RecordMetadata origin = context.recordMetadata().orElseThrow();
        IncomingRecord record = new IncomingRecord(
                origin.topic(),
                origin.partition(),
                origin.offset(),
                read.timestamp(),
                read.key(),
                read.value(),
                read.headers());
        if (store.hasParked() || !route(record)) {
            try {
                dispatcher.checkStorable(new RoutableRecord(record, null));
                store.park(record);
            } catch (BadRecord e) {
                dispatcher.reject(record, e, output);
            }
        }
        if (store.bytes() - reported.heldBytes() > REPORT_BYTES) {
            report(reported.idleAt() != null);
        }
    }

    /** Routes or rejects a record, or returns false if it must wait for its schema. */
    private boolean route(IncomingRecord record) {
        waitingForSchema = false;
        try {
            RoutableRecord keyed = dispatcher.key(record);
            long position = dispatcher.position(keyed, state.assignment().ring());
            if (router.holds(position)) {
                dispatcher.checkStorable(keyed);
            }
            router.route(position, keyed);
        } catch (BadRecord e) {
            dispatcher.reject(record, e, output);
        } catch (Registry.Unavailable e) {
            waitingForSchema = true;
        }
        return !waitingForSchema;
    }

    private void tick() {
        BatchBudget budget = turn.begin(store, tasks.areFull() || store.hasParked());
        state = log.state();
        absent = absentWorkers.names();
        boolean idle = router.advance(state, absent, budget);
        if (store.hasParked()) {

            store.unpark(budget, this::route);
        }
        store.forgetTaken(confirmSends);
        idle &= !store.hasParked() || waitingForSchema;
        turn.end(!idle);
        // Held records are reported at each tick, and parked ones are tried again.
        boolean maySleep = store.records() == 0 && sleepers.allowsSleep();
        punctuation.setPace(!idle ? Pace.FAST : maySleep ? Pace.STOPPED : Pace.SLOW);
        report(idle);
    }

    @Override
    @SuppressWarnings("ReferenceEquality")
    public void wakeOnNews() {
        if (punctuation.isStopped()
                && (log.state() != state || !absentWorkers.names().equals(absent) || store.records() > 0)) {
            punctuation.start();
        }
    }

    @Override
    public void send(String worker, RoutableRecord record) {
        dispatcher.deliver(record, worker, output);
    }

    @Override
    public void log(RingEvent event) {
        store.acknowledge(state.version());
        long now = context.currentSystemTimeMs();
        OutgoingRecord record =
                new OutgoingRecord(log.topic(), now, null, EventFormat.write(event), new RecordHeaders(), null);
        context.forward(new Record<>(null, record, now), RouteTopology.RING_SINK);
    }

    @Override
    public void close() {
        // Streams closes a task whose start failed, too, and keeps the schedule of one that it revives.
        if (punctuation != null) {
            sleepers.remove(this);
            punctuation.cancel();
            turn.close();
        }
        tasks.closed(this);
    }

    private void write(OutgoingRecord record) {
        context.forward(
                new Record<>(record.key(), record, record.timestamp(), record.headers()), RouteTopology.OUTPUT_SINK);
        written.accept(record);
    }

    private void report(boolean idle) {
        reported = new LocalTasks.TaskReport(
                context.taskId().partition(), store.records(), store.bytes(), idle ? state : null, absent);
        tasks.report(this, reported);
    }
}
