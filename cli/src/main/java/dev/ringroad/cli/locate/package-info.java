/** The {@code locate} command. Not public API. */
@NullMarked
package dev.ringroad.cli.locate;

import org.jspecify.annotations.NullMarked;
