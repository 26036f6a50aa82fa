package dev.ringroad.cli;

import dev.ringroad.cli.options.Subcommand;
import picocli.AutoComplete;
import picocli.CommandLine.Command;

@Command(
        name = "completion",
        description = "Print a completion script for bash and zsh.",
        footer = "  source <(ringroad completion)")
final class CompletionCommand extends Subcommand {
    @Override
    public Integer call() {
        out().println(AutoComplete.bash("ringroad", spec.root().commandLine()));
        return 0;
    }
}
