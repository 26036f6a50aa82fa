/** Decides what to do about a goal, and does it in steps. It sees Kafka only through interfaces. Not public API. */
@NullMarked
package dev.ringroad.managed.engine;

import org.jspecify.annotations.NullMarked;
