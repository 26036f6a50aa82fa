/** When a topic should grow, shrink or be balanced, as pure logic. Start at {@link dev.ringroad.managed.sizing.Sizing}. */
@NullMarked
package dev.ringroad.managed.sizing;

import org.jspecify.annotations.NullMarked;
