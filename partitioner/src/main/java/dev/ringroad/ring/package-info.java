/** The consistent ring: immutable values, with no Kafka types and no I/O. Start at {@link dev.ringroad.ring.Ring}. */
@NullMarked
package dev.ringroad.ring;

import org.jspecify.annotations.NullMarked;
