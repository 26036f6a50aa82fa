/** Where the further copies of a key go. Not public API. */
@NullMarked
package dev.ringroad.copies;

import org.jspecify.annotations.NullMarked;
