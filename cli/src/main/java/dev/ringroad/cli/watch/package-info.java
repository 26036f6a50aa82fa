/** The service behind {@code topics watch}. Start at {@link dev.ringroad.cli.watch.Watcher}. */
@NullMarked
package dev.ringroad.cli.watch;

import org.jspecify.annotations.NullMarked;
