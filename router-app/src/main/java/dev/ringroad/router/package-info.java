/** Starts, watches and stops a router. Not public API: run {@code ringroad route}. */
@NullMarked
package dev.ringroad.router;

import org.jspecify.annotations.NullMarked;
