/** Reads the records that topics hold, or have got lately, for others to count. Not public API. */
@NullMarked
package dev.ringroad.traffic;

import org.jspecify.annotations.NullMarked;
