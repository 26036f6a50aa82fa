/** Options that several commands take, and what parses them. Not public API. */
@NullMarked
package dev.ringroad.cli.options;

import org.jspecify.annotations.NullMarked;
