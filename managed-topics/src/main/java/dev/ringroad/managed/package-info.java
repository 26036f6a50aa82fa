/** Connects the engine of managed topics to a cluster. Not public API. */
@NullMarked
package dev.ringroad.managed;

import org.jspecify.annotations.NullMarked;
