package dev.ringroad.benchmarks;

import static dev.ringroad.benchmarks.Table.decimals;
import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.CommandLineOptionException;
import org.openjdk.jmh.runner.options.CommandLineOptions;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Runs the JMH benchmarks, with any of JMH's own options, and sets the peers side by side. */
final class LookupReport {
    private static final int PASSES = 2;

    private LookupReport() {}

    static void run(List<String> jmhOptions) throws RunnerException, CommandLineOptionException {
        Map<List<String>, Map<String, Double>> cases = new LinkedHashMap<>();
        double allocated = 0;
        List<RunResult> results = new ArrayList<>();
        // A shared machine slows down for seconds at a time and never speeds up, so the best of several passes counts.
        for (int pass = 0; pass < PASSES; pass++) {
            results.addAll(jmh(LookupBenchmark.class, jmhOptions));
        }
        for (RunResult result : results) {
            String name = result.getPrimaryResult().getLabel();
            List<String> params = Stream.of("keys", "partitions", "topics")
                    .map(result.getParams()::getParam)
                    .toList();
            cases.computeIfAbsent(params, unused -> new HashMap<>())
                    .merge(name, result.getPrimaryResult().getStatistics().getMin(), Math::min);
            if (name.equals("slots") || name.equals("vnodes")) {
                allocated = Math.max(
                        allocated,
                        requireNonNull(result.getSecondaryResults().get("gc.alloc.rate.norm"))
                                .getScore());
            }
        }
        Table.header(
                "Key",
                "Partitions",
                "Topics",
                "`slots`",
                "Kafka",
                "hash4j",
                "Guava",
                "`vnodes`",
                "TreeMap",
                "`slots` / Kafka",
                "`slots` / fastest",
                "TreeMap / `vnodes`");
        cases.forEach((params, times) -> {
            double[] ns = Stream.of("slots", "kafka", "hash4j", "guava", "vnodes", "treeMap")
                    .mapToDouble(name -> times.getOrDefault(name, Double.NaN))
                    .toArray();
            double fastest = DoubleStream.of(ns[1], ns[2], ns[3], ns[5])
                    .filter(Double::isFinite)
                    .min()
                    .orElse(Double.NaN);
            Table.row(Stream.of(
                            params.stream(),
                            Arrays.stream(ns).mapToObj(time -> decimals(1, time)),
                            DoubleStream.of(ns[0] / ns[1], ns[0] / fastest, ns[5] / ns[4])
                                    .mapToObj(ratio -> decimals(2, ratio)))
                    .flatMap(cells -> cells)
                    .toArray());
        });
        System.out.println("\nMost bytes allocated per call: " + decimals(3, allocated));
        jmh(BuildBenchmark.class, List.of())
                .forEach(result ->
                        System.out.println("First build of 1,000 partitions, ms: " + decimals(1, median(result))));
    }

    private static double median(RunResult result) {
        return result.getPrimaryResult().getStatistics().getPercentile(50);
    }

    private static Collection<RunResult> jmh(Class<?> benchmark, List<String> options)
            throws RunnerException, CommandLineOptionException {
        return new Runner(new OptionsBuilder()
                        .parent(new CommandLineOptions(options.toArray(String[]::new)))
                        .include(benchmark.getName())
                        .addProfiler(GCProfiler.class)
                        .verbosity(VerboseMode.SILENT)
                        .shouldFailOnError(true)
                        .build())
                .run();
    }
}
