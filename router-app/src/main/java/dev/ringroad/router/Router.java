package dev.ringroad.router;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.registry.BackgroundRegistry;
import dev.ringroad.router.bookmark.Bookmark;
import dev.ringroad.router.bookmark.BookmarkTopic;
import dev.ringroad.router.bookmark.GroupPositionReader;
import dev.ringroad.router.config.RouterConfig;
import dev.ringroad.router.config.RouterNames;
import dev.ringroad.router.monitor.HealthChecks;
import dev.ringroad.router.monitor.HealthChecks.Check;
import dev.ringroad.router.monitor.HttpEndpoints;
import dev.ringroad.router.monitor.RingGauges;
import dev.ringroad.router.monitor.RouterMetrics;
import dev.ringroad.router.monitor.StreamsGauges;
import dev.ringroad.router.ringlog.RingLog;
import dev.ringroad.router.routing.AbsentWorkers;
import dev.ringroad.router.routing.LocalTasks;
import dev.ringroad.router.routing.RouteTopology;
import dev.ringroad.router.routing.StreamsApp;
import dev.ringroad.router.routing.delivery.DeadLetters;
import dev.ringroad.router.routing.delivery.Dispatcher;
import dev.ringroad.router.routing.delivery.OutgoingRecord;
import dev.ringroad.router.routing.delivery.TopicLimits;
import dev.ringroad.router.startup.OffsetRestorer;
import dev.ringroad.router.startup.Preflight;
import dev.ringroad.router.startup.StreamsDefaults;
import dev.ringroad.router.startup.TopicAudit;
import dev.ringroad.router.upkeep.BookmarkKeeper;
import dev.ringroad.router.upkeep.Evacuator;
import dev.ringroad.router.upkeep.HandoffCoordinator;
import dev.ringroad.router.upkeep.HeldLimit;
import dev.ringroad.router.upkeep.InputPauser;
import dev.ringroad.router.upkeep.Lifecycle;
import dev.ringroad.router.upkeep.Recovery;
import dev.ringroad.router.upkeep.RingWatch;
import dev.ringroad.router.upkeep.StallWatch;
import dev.ringroad.router.upkeep.TaskCount;
import dev.ringroad.router.upkeep.TopicWatch;
import dev.ringroad.router.upkeep.WorkerWatch;
import dev.ringroad.router.workers.WorkerGroups;
import dev.ringroad.router.workers.WorkerProbe;
import dev.ringroad.settings.Problems;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One running instance of the router. It only wires the parts together. */
public final class Router implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Router.class);

    private final Lifecycle lifecycle;
    private final RouterConfig config;
    private final RouterNames names;
    private final Cluster cluster;
    private final RingLog log;
    private final LocalTasks tasks = new LocalTasks();
    private final HealthChecks checks = new HealthChecks();
    private final Optional<BackgroundRegistry> registry;
    private final Optional<RouterMetrics> metrics;
    private final TopicLimits limits;
    private final Dispatcher dispatcher;
    private final AbsentWorkers absent = new AbsentWorkers();
    private final TaskCount taskCount;
    private final BookmarkTopic bookmarks;
    private final GroupPositionReader positionReader;

    private Router(Lifecycle lifecycle, RouterConfig config, Problems problems, boolean createTopics) {
        this.lifecycle = lifecycle;
        this.config = config;
        names = config.names();
        cluster = lifecycle.own(config.kafka().connectAsService(), Cluster::close);
        log = lifecycle.own(new Preflight(config, cluster, problems).open(createTopics), RingLog::close);
        log.failure().thenAccept(lifecycle::fail);
        config.differenceFrom(log.state().assignment()).ifPresent(LOG::warn);
        new TopicAudit(names, cluster).warnings(log.state().workers()).forEach(LOG::warn);
        registry = config.registry()
                .connect()
                .map(remote -> lifecycle.own(new BackgroundRegistry(remote), BackgroundRegistry::close));
        metrics = config.httpListen()
                .map(address -> lifecycle.own(new RouterMetrics(names.deadLetterTopic()), RouterMetrics::close));
        limits = new TopicLimits(cluster.topics()::settings, config.kafka(), Clock.systemUTC());
        DeadLetters deadLetters = new DeadLetters(names.deadLetterTopic(), limits, Clock.systemUTC());
        dispatcher =
                new Dispatcher(config.keyReader(registry), config.missingKey(), config.tags(), limits, deadLetters);
        taskCount = new TaskCount(names, config.kafka(), cluster);
        bookmarks =
                lifecycle.own(new BookmarkTopic(names.bookmarkTopic(), config.kafka(), cluster), BookmarkTopic::close);
        positionReader = new GroupPositionReader(cluster, bookmarks, log.seededAt());
    }

    /**
     * Checks the settings and the cluster, and starts routing.
     *
     * @param problems what was found wrong while reading the settings, to be reported with the rest
     */
    public static Router start(RouterConfig config, Problems problems, boolean createTopics) {
        if (!config.kafka().usable()) {
            problems.throwIfAny();
        }
        Lifecycle lifecycle = new Lifecycle();
        try {
            Router router = new Router(lifecycle, config, problems, createTopics);
            router.run();
            return router;
        } catch (RuntimeException e) {
            lifecycle.close();
            throw e;
        }
    }

    /** Waits until the router is asked to stop, or throws the error that stopped it. Either way, close it next. */
    public void awaitEnd() {
        lifecycle.awaitEnd();
    }

    /** Makes {@link #awaitEnd} return. */
    public void requestStop() {
        lifecycle.requestStop();
    }

    /** Commits, leaves the group and frees everything. */
    @Override
    public void close() {
        lifecycle.close();
    }

    private void run() {
        OffsetRestorer restorer = new OffsetRestorer(names, cluster, positionReader);
        Map<String, Bookmark> found = restorer.ensure();
        // Before Streams, so that it is closed after it, and sees its last commit.
        BookmarkKeeper keeper = lifecycle.own(
                new BookmarkKeeper(names, cluster, log, bookmarks, positionReader), BookmarkKeeper::close);
        keeper.open(found);
        StreamsApp app = routing(restorer);
        lifecycle.every("bookmarks", 1_000, () -> {
            if (tasks.coordinates() || app.streams().isEmpty()) {
                keeper.look();
            }
        });
        StallWatch stalls = watchProgress(app);
        pauser(app, stalls);
        WorkerWatch workers = watchWorkers();
        metrics.ifPresent(meters -> monitor(meters, app, workers));
        watchTopics(app, stalls);
    }

    private StreamsApp routing(OffsetRestorer restorer) {
        StreamsDefaults defaults = new StreamsDefaults(names, config.kafka(), cluster, limits);
        RouteTopology topology = new RouteTopology(names, config.kafka(), log, dispatcher, tasks, absent, written());
        Supplier<RouteTopology.Built> builder = () -> {
            restorer.ensure();
            List<String> sources = taskCount.sources(log.state().taskAcks().tasks(0));
            return topology.build(sources, defaults.of(log.state().assignment().ring(), taskCount::get));
        };
        StreamsApp app =
                new StreamsApp(builder, String.join(", ", names.inputs()) + " by " + config.key(), lifecycle::fail);
        checks.add(Check.STREAMS, app::notRunning);
        return lifecycle.own(app, StreamsApp::close);
    }

    /** This also starts Streams, once it is known which topics are there. */
    private void watchTopics(StreamsApp app, StallWatch stalls) {
        TopicWatch topics = new TopicWatch(names, log, cluster.topics(), limits, absent, taskCount, app);
        app.afterDeath(new Recovery(taskCount, limits, topics, lifecycle::fail));
        RingWatch ring = new RingWatch(log, cluster, lifecycle::fail);
        topics.run();
        checks.add(Check.KAFKA, lifecycle.every("ring", 2_000, ring)::problem);
        checks.add(Check.KAFKA, lifecycle.every("tasks", 2_000, taskCount::mend)::problem);
        checks.add(Check.KAFKA, lifecycle.every("topics", 1_000, topics)::problem);
        checks.add(Check.TOPICS, topics::missing);
        stalls.explainBy(topics::missing);
    }

    private StallWatch watchProgress(StreamsApp app) {
        StallWatch stalls = lifecycle.own(new StallWatch(names, config.kafka(), cluster, app), StallWatch::close);
        lifecycle.every("progress", 2_000, stalls);
        checks.add(Check.PROGRESS, stalls::stall);
        return stalls;
    }

    private void pauser(StreamsApp app, StallWatch stalls) {
        Supplier<Optional<String>> registryOutage = () -> registry.flatMap(BackgroundRegistry::outage);
        HeldLimit limit = new HeldLimit(config.heldMaxBytes(), tasks, names);
        lifecycle.every("throttle", 100, new InputPauser(log, tasks, limit, absent, app, registryOutage));
        checks.add(Check.REGISTRY, registryOutage);
        checks.add(Check.HELD, limit::reached);
        stalls.explainBy(registryOutage);
        stalls.explainBy(limit::reached);
    }

    private WorkerWatch watchWorkers() {
        WorkerGroups groups = new WorkerGroups(names, cluster, positionReader);
        Evacuator evacuator = new Evacuator(names, config.kafka(), cluster, log, groups, dispatcher, written());
        HandoffCoordinator coordinator =
                new HandoffCoordinator(log, names.taskTopics(), cluster, groups, evacuator, absent, tasks::coordinates);
        lifecycle.every("handoff", 100, lifecycle.own(coordinator, HandoffCoordinator::close));
        WorkerWatch workers = new WorkerWatch(
                log, new WorkerProbe(groups, config.healthUrl()), config.failoverAfter(), tasks::coordinates);
        if (metrics.isPresent() || config.failoverAfter().isPresent()) {
            lifecycle.every("workers", 500, workers);
        }
        return workers;
    }

    private void monitor(RouterMetrics meters, StreamsApp app, WorkerWatch workers) {
        lifecycle.every(
                "metrics", 2_000, new RingGauges(meters, names, cluster, positionReader, log, workers, taskCount::get));
        lifecycle.every("streams-metrics", 2_000, new StreamsGauges(meters, app, tasks));
        checks.add(Check.ROUTER, lifecycle::failure);
        lifecycle.own(
                new HttpEndpoints(config.httpListen().orElseThrow(), "router.http.listen", checks, meters::scrape),
                HttpEndpoints::close);
    }

    private Consumer<OutgoingRecord> written() {
        return metrics.isPresent() ? metrics.get()::count : record -> {};
    }
}
