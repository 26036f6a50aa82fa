/** The {@code topics} commands. Not public API. */
@NullMarked
package dev.ringroad.cli.topics;

import org.jspecify.annotations.NullMarked;
