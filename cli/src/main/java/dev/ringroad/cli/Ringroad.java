package dev.ringroad.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.cli.locate.LocateCommand;
import dev.ringroad.cli.options.Converters;
import dev.ringroad.cli.output.ExitStatus;
import dev.ringroad.cli.output.Logging;
import dev.ringroad.cli.output.Messages;
import dev.ringroad.cli.replay.ReplayCommand;
import dev.ringroad.cli.router.RouteCommand;
import dev.ringroad.cli.router.WorkersCommand;
import dev.ringroad.cli.topics.TopicsCommand;
import dev.ringroad.text.Failure;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintWriter;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import org.apache.kafka.common.config.ConfigException;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ParameterException;

/** The entry point, and the one place where errors become a line and an exit status. */
@Command(
        name = "ringroad",
        scope = CommandLine.ScopeType.INHERIT,
        mixinStandardHelpOptions = true,
        versionProvider = Ringroad.Version.class,
        sortOptions = false,
        usageHelpWidth = 100,
        description =
                "Consistent hashing for Kafka: resize a topic in order, measure what would move, and route keys to workers.",
        exitCodeListHeading = "%nExit status:%n",
        exitCodeList = {
            "0:done",
            "1:failed",
            "2:bad arguments or settings",
            "3:a threshold was crossed, or --check failed"
        },
        footerHeading = "%nExamples:%n",
        footer = {
            "  ringroad topics resize --bootstrap-server localhost:9092 --topic orders --to-partitions 16",
            "  ringroad locate --partitions 12 order-1001",
            "  ringroad replay --bootstrap-server localhost:9092 --topic orders --to-partitions 13",
            "  ringroad route --config router.properties --create-topics",
            "  source <(ringroad completion)"
        },
        subcommands = {
            LocateCommand.class,
            TopicsCommand.class,
            ReplayCommand.class,
            RouteCommand.class,
            WorkersCommand.class,
            CompletionCommand.class
        })
public final class Ringroad {
    private Ringroad() {}

    public static void main(String[] args) {
        Logging.configure(isService(List.of(args)));
        System.exit(run(args, writer(FileDescriptor.out), writer(FileDescriptor.err)));
    }

    /** Runs a command, and returns its exit status. */
    public static int run(String[] args, PrintWriter out, PrintWriter err) {
        int status = new CommandLine(new Ringroad())
                .registerConverter(Duration.class, new Converters.Span())
                .registerConverter(Instant.class, new Converters.Time())
                .setOut(out)
                .setErr(err)
                .setExpandAtFiles(false)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setParameterExceptionHandler((error, unused) -> usage(error))
                .setExecutionExceptionHandler((error, command, unused) -> failed(error, err))
                .execute(args);
        if (out.checkError() && status == 0) {
            status = failed(new Failure("Cannot write to standard output"), err);
        }
        err.flush();
        return status;
    }

    private static boolean isService(List<String> args) {
        return args.indexOf("route") == 0 || (args.indexOf("topics") == 0 && args.indexOf("watch") == 1);
    }

    private static int usage(ParameterException error) {
        List<String> near = error instanceof CommandLine.UnmatchedArgumentException unmatched
                ? unmatched.getSuggestions()
                : List.of();
        String help = error.getCommandLine().getCommandSpec().qualifiedName() + " --help";
        Messages.say(
                error.getCommandLine().getErr(),
                error.getMessage() + (near.isEmpty() ? " (see " + help + ")" : "; did you mean " + near.get(0) + "?"));
        return ExitStatus.BAD_USAGE;
    }

    private static int failed(Throwable error, PrintWriter err) {
        boolean explained = error instanceof Failure || error instanceof ConfigException;
        Messages.say(
                err,
                explained
                        ? String.valueOf(error.getMessage())
                        : Failure.reason(error) + " (" + error.getClass().getSimpleName() + ")");
        if (Boolean.getBoolean("ringroad.debug")) {
            error.printStackTrace(err);
        }
        return error instanceof ConfigException ? ExitStatus.BAD_USAGE : ExitStatus.FAILED;
    }

    private static PrintWriter writer(FileDescriptor stream) {
        return new PrintWriter(new FileOutputStream(stream), true, UTF_8);
    }

    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {
                "ringroad "
                        + Objects.requireNonNullElse(
                                Ringroad.class.getPackage().getImplementationVersion(), "(not packaged)")
            };
        }
    }
}
