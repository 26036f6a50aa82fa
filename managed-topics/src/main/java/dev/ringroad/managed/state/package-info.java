/** What the move of a compacted topic's state has in common with that of a Streams application's. */
@NullMarked
package dev.ringroad.managed.state;

import org.jspecify.annotations.NullMarked;
