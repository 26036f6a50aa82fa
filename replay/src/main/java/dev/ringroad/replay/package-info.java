/** Measures on real records what a change would move. Not public API: run {@code ringroad replay}. */
@NullMarked
package dev.ringroad.replay;

import org.jspecify.annotations.NullMarked;
