/** Tables, progress, messages and logs, as all commands print them. Not public API. */
@NullMarked
package dev.ringroad.cli.output;

import org.jspecify.annotations.NullMarked;
