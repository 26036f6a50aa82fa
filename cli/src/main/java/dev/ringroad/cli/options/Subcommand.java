package dev.ringroad.cli.options;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectWriter;
import dev.ringroad.ring.Ring;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** What every command needs: its streams, and a way to refuse its arguments. */
@SuppressWarnings("NullAway.Init")
public abstract class Subcommand implements Callable<Integer> {
    /** Only ASCII, so that no key can act on a terminal. */
    private static final ObjectWriter JSON =
            new ObjectMapper().writerWithDefaultPrettyPrinter().with(JsonWriteFeature.ESCAPE_NON_ASCII);

    @Spec
    protected CommandSpec spec;

    protected final PrintWriter out() {
        return spec.commandLine().getOut();
    }

    protected final PrintWriter err() {
        return spec.commandLine().getErr();
    }

    protected final void printJson(Object report) {
        try {
            out().println(JSON.writeValueAsString(report));
        } catch (JsonProcessingException e) {
            throw new UncheckedIOException(e);
        }
    }

    protected final ParameterException usage(String problem) {
        return new ParameterException(spec.commandLine(), problem);
    }

    /** Refuses options that were given where they would have no effect. */
    protected final void refuse(String where, String... options) {
        for (String option : options) {
            if (spec.commandLine().getParseResult().hasMatchedOption(option)) {
                throw usage(option + " does not apply " + where + "; leave it out");
            }
        }
    }

    protected final int partitionCount(String option, int count) {
        if (count < 1 || count > Ring.MAX_PARTITIONS) {
            throw usage(option + " takes 1 to " + Ring.MAX_PARTITIONS + ", not " + count);
        }
        return count;
    }
}
