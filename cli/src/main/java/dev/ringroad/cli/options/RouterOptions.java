package dev.ringroad.cli.options;

import dev.ringroad.replay.source.Rekeying;
import dev.ringroad.router.config.MissingKey;
import dev.ringroad.router.config.RouterConfig;
import dev.ringroad.settings.Problems;
import java.nio.file.Path;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The router's settings file, for the commands that work on one router. */
@SuppressWarnings("NullAway.Init")
public final class RouterOptions {
    @Option(names = "--config", required = true, paramLabel = "FILE", description = "The router's settings.")
    private Path file;

    @Mixin
    private ClusterOptions cluster;

    public RouterConfig load(Problems problems) {
        return RouterConfig.load(file, cluster.given(), problems);
    }

    /** Returns the reading of keys that the router has. */
    public static Rekeying rekeying(RouterConfig config) {
        return new Rekeying(
                config.keyReader(config.registry().connect()), config.missingKey() == MissingKey.RECORD_KEY);
    }

    public RouterConfig load() {
        Problems problems = new Problems();
        RouterConfig config = load(problems);
        problems.throwIfAny();
        return config;
    }
}
