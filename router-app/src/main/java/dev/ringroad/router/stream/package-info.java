/** The Kafka Streams topology. Not public API. */
@NullMarked
package dev.ringroad.router.stream;

import org.jspecify.annotations.NullMarked;
