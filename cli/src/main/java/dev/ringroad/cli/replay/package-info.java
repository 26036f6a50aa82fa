/** The {@code replay} command. Not public API. */
@NullMarked
package dev.ringroad.cli.replay;

import org.jspecify.annotations.NullMarked;
