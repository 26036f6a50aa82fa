package dev.ringroad.cli.topics;

import picocli.CommandLine.Command;

@Command(
        name = "topics",
        description = "Manage topics, and resize or balance them with no key out of order.",
        footer = {
            "  ringroad topics manage --bootstrap-server localhost:9092 --topic orders --execute",
            "  ringroad topics resize --bootstrap-server localhost:9092 --topic orders --to-partitions 16 --execute"
        },
        subcommands = {
            ManageCommand.class,
            ProducersCommand.class,
            ResizeCommand.class,
            TopicsBalanceCommand.class,
            TopicsStatusCommand.class,
            HistoryCommand.class,
            EndCommand.Cancel.class,
            EndCommand.Release.class,
            TopicsApplyCommand.class,
            WatchCommand.class,
            TopicsExportCommand.class,
            TopicsRestoreCommand.class,
            UngroupCommand.class,
            UnmanageCommand.class
        })
public final class TopicsCommand {}
