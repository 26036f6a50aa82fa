package dev.ringroad.cli.router;

import picocli.CommandLine.Command;

@Command(
        name = "workers",
        description = "Look at and change a router's workers while it runs.",
        footer = {
            "  ringroad workers status --config router.properties",
            "  ringroad workers apply --config router.properties --workers a,b,c:2 --execute --wait"
        },
        subcommands = {
            StatusCommand.class,
            ApplyCommand.class,
            WorkersBalanceCommand.class,
            ReleaseCommand.class,
            ExportCommand.class,
            RestoreCommand.class
        })
public final class WorkersCommand {}
