/** The {@code route} and {@code workers} commands. Not public API. */
@NullMarked
package dev.ringroad.cli.router;

import org.jspecify.annotations.NullMarked;
