package dev.ringroad.cli.watch;

import dev.ringroad.cli.fleet.FleetFile;
import dev.ringroad.text.Failure;
import dev.ringroad.text.Printable;
import java.nio.file.Path;
import org.apache.kafka.common.config.ConfigException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The file, as it last was without a mistake. Not thread-safe. */
final class ReloadedFile {
    private static final Logger LOG = LoggerFactory.getLogger(Watcher.class);

    private final @Nullable Path path;
    private FleetFile contents;
    private long modifiedAt;
    private boolean broken;

    /** A mistake in it is an error only now. */
    ReloadedFile(@Nullable Path path) {
        this.path = path;
        this.modifiedAt = path == null ? 0 : path.toFile().lastModified();
        this.contents = path == null ? FleetFile.EMPTY : FleetFile.read(path);
    }

    /** Returns whether it has been written since, and read again. */
    boolean reload() {
        if (path == null || path.toFile().lastModified() == modifiedAt) {
            return false;
        }
        modifiedAt = path.toFile().lastModified();
        try {
            contents = FleetFile.read(path);
            broken = false;
            LOG.info("Read {} again", path);
        } catch (ConfigException | Failure e) {
            broken = true;
            LOG.warn("{}. The file holds as it was before", Printable.escape(Failure.reason(e)));
        }
        return !broken;
    }

    FleetFile contents() {
        return contents;
    }

    boolean isBroken() {
        return broken;
    }
}
