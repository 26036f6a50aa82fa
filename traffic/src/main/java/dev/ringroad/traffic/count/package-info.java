/** Counts records by key, in bounded memory. Not public API. */
@NullMarked
package dev.ringroad.traffic.count;

import org.jspecify.annotations.NullMarked;
