/** The ring as a Kafka partitioner, for producers and for Kafka Streams. */
@NullMarked
package dev.ringroad;

import org.jspecify.annotations.NullMarked;
