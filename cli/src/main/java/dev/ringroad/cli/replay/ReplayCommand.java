package dev.ringroad.cli.replay;

import dev.ringroad.balance.Measure;
import dev.ringroad.cli.options.ClusterOptions;
import dev.ringroad.cli.options.Converters;
import dev.ringroad.cli.options.PlanOptions;
import dev.ringroad.cli.options.RouterOptions;
import dev.ringroad.cli.options.Subcommand;
import dev.ringroad.cli.output.ExitStatus;
import dev.ringroad.cli.output.Messages;
import dev.ringroad.cli.output.ProgressBar;
import dev.ringroad.cluster.Cluster;
import dev.ringroad.key.KeyReader;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.registry.RegistrySettings;
import dev.ringroad.replay.Replay;
import dev.ringroad.replay.analysis.Findings;
import dev.ringroad.replay.report.HtmlReport;
import dev.ringroad.replay.report.JsonReport;
import dev.ringroad.replay.report.KeySpool;
import dev.ringroad.replay.report.MovedKeysCsv;
import dev.ringroad.replay.report.OutputFile;
import dev.ringroad.replay.report.TextReport;
import dev.ringroad.replay.source.Rekeying;
import dev.ringroad.ring.Member;
import dev.ringroad.ring.Ring;
import dev.ringroad.router.config.RouterConfig;
import dev.ringroad.router.config.WorkerList;
import dev.ringroad.router.handoff.WorkerAssignment;
import dev.ringroad.router.ringlog.RingTopic;
import dev.ringroad.settings.Problems;
import dev.ringroad.settings.SettingsFile;
import dev.ringroad.text.Failure;
import dev.ringroad.text.Figures;
import dev.ringroad.traffic.Source;
import dev.ringroad.traffic.count.KeyTable;
import dev.ringroad.traffic.diagnosis.Scheme;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "replay",
        abbreviateSynopsis = true,
        description = "Measure what a resize or a change of workers would move. It only reads.",
        footer = {
            "  ringroad replay --bootstrap-server localhost:9092 --topic orders --to-partitions 13,16,24",
            "  ringroad replay --file keys.csv --column id --from-partitions 12 --to-partitions 13 --html r.html",
            "  ringroad replay --config router.properties --workers orders-a,orders-b,orders-c --since 1h"
        })
public final class ReplayCommand extends Subcommand {
    @Mixin
    private ClusterOptions connection = new ClusterOptions();

    @Mixin
    private ReplayInput input = new ReplayInput();

    @Mixin
    private PlanOptions plans = new PlanOptions();

    @Option(names = "--from-partitions", paramLabel = "N", description = "The partition count today, for a file.")
    private @Nullable Integer from;

    @Option(
            names = "--to-partitions",
            paramLabel = "M",
            split = ",",
            description = "The counts to compare. Today's count gives a health check.")
    private List<Integer> targets = new ArrayList<>();

    @Option(
            names = "--config",
            paramLabel = "FILE",
            description = "A router's settings: measure a change of its workers.")
    private @Nullable Path routerSettings;

    @Option(names = "--workers", paramLabel = "LIST", description = "The new workers (default: router.workers).")
    private @Nullable String workers;

    @Option(
            names = "--strategy",
            paramLabel = "NAME",
            converter = Converters.Strategy.class,
            description =
                    "The strategy for the advice, --moved-keys and --max-moved: modulo, ring, ring-adopted or vnodes (default: the one that suits the topic).")
    private Scheme.@Nullable Kind strategy;

    @Option(
            names = "--by",
            paramLabel = "LOAD",
            description = "What a balance would even out: records (default) or bytes.")
    private Measure by = Measure.RECORDS;

    @Option(names = "--json", description = "Print JSON.")
    private boolean json;

    @Option(names = "--html", paramLabel = "FILE", description = "Also write a self-contained page.")
    private @Nullable Path html;

    @Option(names = "--moved-keys", paramLabel = "FILE", description = "Also write a CSV of every key that moves.")
    private @Nullable Path movedKeys;

    @Option(
            names = "--max-moved",
            paramLabel = "PERCENT",
            converter = Converters.Percent.class,
            description = "Exit with 3 if more of the keys move, as in 10%%.")
    private @Nullable Double maxMoved;

    @Override
    public Integer call() throws IOException {
        checkOutputs();
        Path file = input.file;
        if (file == null) {
            refuse(
                    "to a topic",
                    "--from-partitions",
                    "--column",
                    "--format",
                    "--encoding",
                    "--key-separator",
                    "--printed");
        } else {
            refuse("to a file", "--topic", "--since", "--until", "--config", "--plan-topic");
        }
        if (routerSettings != null) {
            return changeWorkers(routerSettings);
        }
        refuse("without --config", "--workers");
        if (targets.isEmpty()) {
            throw usage("Say what to measure, with --to-partitions or --config");
        }
        List<Integer> counts = targets.stream()
                .map(count -> partitionCount("--to-partitions", count))
                .distinct()
                .toList();
        Problems problems = new Problems();
        Map<String, String> settings = SettingsFile.resolve(connection.given(), problems);
        RegistrySettings registry = new RegistrySettings(settings, problems::setting);
        problems.throwIfAny();
        Rekeying rekeying = new Rekeying(KeyReader.of(input.key(), registry), false);
        if (file != null) {
            if (from == null) {
                throw usage("A file does not say how many partitions there are; give --from-partitions");
            }
            return run(
                    input.file(file, partitionCount("--from-partitions", from), rekeying),
                    replay -> replay.resize(counts, strategy));
        }
        if (input.topic == null || !settings.containsKey("bootstrap.servers")) {
            throw usage("Say what to read, with --bootstrap-server and --topic, or with --file");
        }
        try (Cluster cluster = new Cluster(settings)) {
            Source source = input.topics(cluster, List.of(input.topic), rekeying);
            Mapping plan = rekeying.changesKeys() ? null : plan(cluster, settings, input.topic);
            return run(source, replay -> replay.resize(counts, strategy, plan));
        }
    }

    /** Replay is what one turns to when the plans are lost, so it does without them. */
    private @Nullable Mapping plan(Cluster cluster, Map<String, String> settings, String topic) {
        try {
            return plans.mapping(cluster, settings, topic).orElse(null);
        } catch (Failure | KafkaException e) {
            Messages.say(err(), "Going on without the topic's plan, if it has one. " + Failure.reason(e));
            return null;
        }
    }

    private int changeWorkers(Path settings) throws IOException {
        refuse(
                "to a change of workers",
                "--topic",
                "--to-partitions",
                "--key",
                "--key-fallback",
                "--strategy",
                "--plan-topic");
        Problems problems = new Problems();
        RouterConfig config = RouterConfig.load(settings, connection.given(), problems);
        problems.throwIfAny();
        List<Member> wanted = workers == null ? config.workers() : WorkerList.parse("--workers", workers);
        Rekeying rekeying = RouterOptions.rekeying(config);
        try (Cluster cluster = config.kafka().connect()) {
            WorkerAssignment before = new RingTopic(config.names(), config.kafka(), cluster)
                    .assignment()
                    .orElseGet(() -> WorkerAssignment.of(Ring.ofWorkers(config.layout(), config.workers())));
            WorkerAssignment after = before.withWorkers(config.layout(), wanted);
            return run(
                    input.topics(cluster, config.names().inputs(), rekeying),
                    replay -> replay.changeWorkers(before.ring(), after.ring(), config.tags()));
        }
    }

    private int run(Source source, Function<Replay, Findings> measure) throws IOException {
        try (OutputFile page = html == null ? null : new OutputFile(html);
                OutputFile csv = movedKeys == null ? null : new OutputFile(movedKeys);
                KeySpool spool = csv == null ? null : new KeySpool(csv.folder())) {
            Findings findings;
            try (ProgressBar progress = new ProgressBar(err())) {
                findings = measure.apply(new Replay(source, KeyTable.defaultBudget(), spool, progress, by));
            }
            if (page != null) {
                page.write(out -> HtmlReport.write(findings, out));
            }
            if (csv != null && spool != null) {
                csv.write(out -> MovedKeysCsv.write(findings, spool, out));
            }
            if (json) {
                printJson(JsonReport.of(findings));
            } else {
                out().print(TextReport.of(findings));
            }
            return verdict(findings);
        }
    }

    private int verdict(Findings findings) {
        if (maxMoved != null && findings.keys() == 0 && input.isNarrowed()) {
            throw new Failure("No key was read, so --max-moved cannot judge; check --since, --until and --key");
        }
        if (maxMoved == null || findings.mostMoved() <= maxMoved) {
            return 0;
        }
        out().flush();
        Messages.say(
                err(),
                findings.targets().get(0).chosen() + " moves " + Figures.percent(findings.mostMoved())
                        + " of the keys, which is more than --max-moved");
        return ExitStatus.THRESHOLD;
    }

    private void checkOutputs() throws IOException {
        if (movedKeys != null && targets.size() > 1) {
            throw usage("--moved-keys lists one change; give one count in --to-partitions");
        }
        Set<Path> distinct = new HashSet<>();
        for (Path path : Stream.of(input.file, routerSettings, html, movedKeys)
                .filter(Objects::nonNull)
                .toList()) {
            if (!distinct.add(
                    Files.isRegularFile(path)
                            ? path.toRealPath()
                            : path.toAbsolutePath().normalize())) {
                throw usage(path + " is named twice, and would be overwritten; give each output a file of its own");
            }
        }
    }
}
