/**
 * Moves the entries of Kafka Streams stores to where their keys belong. Start at {@link
 * dev.ringroad.managed.streams.StreamsMover}; docs/internals/streams.md has the rules.
 */
@NullMarked
package dev.ringroad.managed.streams;

import org.jspecify.annotations.NullMarked;
