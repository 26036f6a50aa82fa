/** The {@code ringroad} command: it parses arguments and prints. Its classes are not public API. */
@NullMarked
package dev.ringroad.cli;

import org.jspecify.annotations.NullMarked;
