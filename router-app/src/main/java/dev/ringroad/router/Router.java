package dev.ringroad.router;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.registry.BackgroundRegistry;
import dev.ringroad.router.bookmark.Bookmark;
import dev.ringroad.router.bookmark.BookmarkTopic;
import dev.ringroad.router.bookmark.Progress;
import dev.ringroad.router.config.Names;
import dev.ringroad.router.config.RouterConfig;
import dev.ringroad.router.monitor.Checks;
import dev.ringroad.router.monitor.Checks.Check;
import dev.ringroad.router.monitor.Endpoints;
import dev.ringroad.router.monitor.Gauges;
import dev.ringroad.router.monitor.RouterMetrics;
import dev.ringroad.router.monitor.StreamsGauges;
import dev.ringroad.router.ringlog.RingLog;
import dev.ringroad.router.routing.AbsentWorkers;
import dev.ringroad.router.routing.LocalTasks;
import dev.ringroad.router.routing.RouteTopology;
import dev.ringroad.router.routing.StreamsApp;
import dev.ringroad.router.routing.delivery.DeadLetters;
import dev.ringroad.router.routing.delivery.Dispatcher;
import dev.ringroad.router.routing.delivery.Outgoing;
import dev.ringroad.router.routing.delivery.TopicLimits;
import dev.ringroad.router.startup.Preflight;
import dev.ringroad.router.startup.Resumption;
import dev.ringroad.router.startup.StreamsDefaults;
import dev.ringroad.router.startup.TopicAudit;
import dev.ringroad.router.upkeep.BookmarkKeeper;
import dev.ringroad.router.upkeep.Coordinator;
import dev.ringroad.router.upkeep.Evacuator;
import dev.ringroad.router.upkeep.HeldLimit;
import dev.ringroad.router.upkeep.Lifetime;
import dev.ringroad.router.upkeep.Recovery;
import dev.ringroad.router.upkeep.RingWatch;
import dev.ringroad.router.upkeep.StallWatch;
import dev.ringroad.router.upkeep.TaskCount;
import dev.ringroad.router.upkeep.Throttle;
import dev.ringroad.router.upkeep.TopicWatch;
import dev.ringroad.router.upkeep.WorkerWatch;
import dev.ringroad.router.workers.HealthCheck;
import dev.ringroad.router.workers.WorkerGroups;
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

    private final Lifetime life;
    private final RouterConfig config;
    private final Names names;
    private final Cluster cluster;
    private final RingLog log;
    private final LocalTasks tasks = new LocalTasks();
    private final Checks checks = new Checks();
    private final Optional<BackgroundRegistry> registry;
    private final Optional<RouterMetrics> metrics;
    private final TopicLimits limits;
    private final Dispatcher dispatcher;
    private final AbsentWorkers absent = new AbsentWorkers();
    private final TaskCount taskCount;
    private final BookmarkTopic bookmarks;
    private final Progress progress;

    private Router(Lifetime life, RouterConfig config, Problems problems, boolean createTopics) {
        this.life = life;
        this.config = config;
        names = config.names();
        cluster = life.own(config.kafka().connectAsService(), Cluster::close);
        log = life.own(new Preflight(config, cluster, problems).open(createTopics), RingLog::close);
        log.failure().thenAccept(life::fail);
        config.differenceFrom(log.state().roster()).ifPresent(LOG::warn);
        new TopicAudit(names, cluster).warnings(log.state().workers()).forEach(LOG::warn);
        registry = config.registry()
                .connect()
                .map(remote -> life.own(new BackgroundRegistry(remote), BackgroundRegistry::close));
        metrics = config.httpListen()
                .map(address -> life.own(new RouterMetrics(names.deadLetterTopic()), RouterMetrics::close));
        limits = new TopicLimits(cluster.topics()::settings, config.kafka(), Clock.systemUTC());
        DeadLetters deadLetters = new DeadLetters(names.deadLetterTopic(), limits, Clock.systemUTC());
        dispatcher =
                new Dispatcher(config.keyReader(registry), config.missingKey(), config.tags(), limits, deadLetters);
        taskCount = new TaskCount(names, config.kafka(), cluster);
        bookmarks = life.own(new BookmarkTopic(names.bookmarkTopic(), config.kafka(), cluster), BookmarkTopic::close);
        progress = new Progress(cluster, bookmarks, log.seededAt());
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
        Lifetime life = new Lifetime();
        try {
            Router router = new Router(life, config, problems, createTopics);
            router.run();
            return router;
        } catch (RuntimeException e) {
            life.close();
            throw e;
        }
    }

    /** Waits until the router is asked to stop, or throws the error that stopped it. Either way, close it next. */
    public void awaitEnd() {
        life.awaitEnd();
    }

    /** Makes {@link #awaitEnd} return. */
    public void requestStop() {
        life.requestStop();
    }

    /** Commits, leaves the group and frees everything. */
    @Override
    public void close() {
        life.close();
    }

    private void run() {
        Resumption resumption = new Resumption(names, cluster, progress);
        Map<String, Bookmark> found = resumption.ensure();
        // Before Streams, so that it is closed after it, and sees its last commit.
        BookmarkKeeper keeper =
                life.own(new BookmarkKeeper(names, cluster, log, bookmarks, progress), BookmarkKeeper::close);
        keeper.open(found);
        StreamsApp app = routing(resumption);
        life.every("bookmarks", 1_000, () -> {
            if (tasks.coordinates() || app.streams().isEmpty()) {
                keeper.look();
            }
        });
        StallWatch stalls = watchProgress(app);
        throttle(app, stalls);
        WorkerWatch workers = watchWorkers();
        metrics.ifPresent(meters -> monitor(meters, app, workers));
        watchTopics(app, stalls);
    }

    private StreamsApp routing(Resumption resumption) {
        StreamsDefaults defaults = new StreamsDefaults(names, config.kafka(), cluster, limits);
        RouteTopology topology = new RouteTopology(names, config.kafka(), log, dispatcher, tasks, absent, written());
        Supplier<RouteTopology.Built> builder = () -> {
            resumption.ensure();
            List<String> sources = taskCount.sources(log.state().roll().tasks(0));
            return topology.build(sources, defaults.of(log.state().roster().ring(), taskCount::get));
        };
        StreamsApp app = new StreamsApp(builder, String.join(", ", names.inputs()) + " by " + config.key(), life::fail);
        checks.add(Check.STREAMS, app::notRunning);
        return life.own(app, StreamsApp::close);
    }

    /** This also starts Streams, once it is known which topics are there. */
    private void watchTopics(StreamsApp app, StallWatch stalls) {
        TopicWatch topics = new TopicWatch(names, log, cluster.topics(), limits, absent, taskCount, app);
        app.afterDeath(new Recovery(taskCount, limits, topics, life::fail));
        RingWatch ring = new RingWatch(log, cluster, life::fail);
        topics.run();
        checks.add(Check.KAFKA, life.every("ring", 2_000, ring)::problem);
        checks.add(Check.KAFKA, life.every("tasks", 2_000, taskCount::mend)::problem);
        checks.add(Check.KAFKA, life.every("topics", 1_000, topics)::problem);
        checks.add(Check.TOPICS, topics::missing);
        stalls.explainBy(topics::missing);
    }

    private StallWatch watchProgress(StreamsApp app) {
        StallWatch stalls = life.own(new StallWatch(names, config.kafka(), cluster, app), StallWatch::close);
        life.every("progress", 2_000, stalls);
        checks.add(Check.PROGRESS, stalls::stall);
        return stalls;
    }

    private void throttle(StreamsApp app, StallWatch stalls) {
        Supplier<Optional<String>> registryOutage = () -> registry.flatMap(BackgroundRegistry::outage);
        HeldLimit limit = new HeldLimit(config.heldMaxBytes(), tasks, names);
        life.every("throttle", 100, new Throttle(log, tasks, limit, absent, app, registryOutage));
        checks.add(Check.REGISTRY, registryOutage);
        checks.add(Check.HELD, limit::reached);
        stalls.explainBy(registryOutage);
        stalls.explainBy(limit::reached);
    }

    private WorkerWatch watchWorkers() {
        WorkerGroups groups = new WorkerGroups(names, cluster, progress);
        Evacuator evacuator = new Evacuator(names, config.kafka(), cluster, log, groups, dispatcher, written());
        Coordinator coordinator =
                new Coordinator(log, names.taskTopics(), cluster, groups, evacuator, absent, tasks::coordinates);
        life.every("handoff", 100, life.own(coordinator, Coordinator::close));
        WorkerWatch workers = new WorkerWatch(
                log, new HealthCheck(groups, config.healthUrl()), config.failoverAfter(), tasks::coordinates);
        if (metrics.isPresent() || config.failoverAfter().isPresent()) {
            life.every("workers", 500, workers);
        }
        return workers;
    }

    private void monitor(RouterMetrics meters, StreamsApp app, WorkerWatch workers) {
        life.every("metrics", 2_000, new Gauges(meters, names, cluster, progress, log, workers, taskCount::get));
        life.every("streams-metrics", 2_000, new StreamsGauges(meters, app, tasks));
        checks.add(Check.ROUTER, life::failure);
        life.own(new Endpoints(config.httpListen().orElseThrow(), checks, meters::scrape), Endpoints::close);
    }

    private Consumer<Outgoing> written() {
        return metrics.isPresent() ? metrics.get()::count : record -> {};
    }
}
