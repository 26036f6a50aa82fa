/**
 * Moves a compacted topic's state to where its keys belong, as pure logic. Start at {@link
 * dev.ringroad.managed.compacted.StateMover}; docs/internals/compacted.md has the rules.
 */
@NullMarked
package dev.ringroad.managed.compacted;

import org.jspecify.annotations.NullMarked;
