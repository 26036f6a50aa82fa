/** A topic's plan and its changes, as values. Not public API. */
@NullMarked
package dev.ringroad.managed.plan;

import org.jspecify.annotations.NullMarked;
