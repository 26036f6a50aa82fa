package dev.ringroad.benchmarks;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Runs the benchmark that the first argument names. */
public final class Benchmarks {
    private interface Program {
        void run(List<String> args) throws Exception;
    }

    private static final Map<String, Program> ALL = new TreeMap<>(Map.ofEntries(
            named("lookup", LookupReport::run),
            named("managed", args -> ManagedProducer.run()),
            named("clients", PortThroughput::run),
            named("resize", args -> Resizes.run()),
            named("roll-call", args -> RollCalls.run()),
            named("ordered", args -> OrderedReading.run()),
            named("move-state", StateCopying::run),
            named("streams", StreamsPause::run),
            named("watch", Watching::run),
            named("gate-record", args -> GateSightings.run()),
            named("gate-fetches", args -> HeldFetches.run()),
            named("balance", args -> Balance.run()),
            named("planning", args -> Planning.run()),
            named("produce", args -> ProducerThroughput.run()),
            named("replay-rate", args -> ReplayRate.run()),
            named("replay-scale", args -> ReplayScale.run()),
            named("route", RouterThroughput::run),
            named("rekey", RekeyCost::run),
            named("hold", Holding::run),
            named("idle", Holding::runIdle),
            named("latency", args -> RouterLatency.run()),
            named("handoff", args -> Handoffs.run())));

    private Benchmarks() {}

    @SuppressWarnings("CatchAndPrintStackTrace")
    public static void main(String[] args) {
        // Routers run with the JVM's own choice of compiler and collector.
        System.setProperty("child.tuning", System.getenv().getOrDefault("ROUTER_OPTS", ""));
        Program program = args.length == 0 ? null : ALL.get(args[0]);
        int status = 2;
        try {
            if (program == null) {
                System.err.println("Usage: benchmarks/run " + String.join("|", ALL.keySet()));
            } else {
                program.run(List.of(args).subList(1, args.length));
                status = 0;
            }
        } catch (Exception | LinkageError | AssertionError e) {
            e.printStackTrace();
            status = 1;
        }
        System.exit(status);
    }

    private static Map.Entry<String, Program> named(String name, Program program) {
        return Map.entry(name, program);
    }
}
