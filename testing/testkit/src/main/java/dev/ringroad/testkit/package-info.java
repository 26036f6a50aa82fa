/** A real broker, and helpers for tests that use one. Not public API. */
@NullMarked
package dev.ringroad.testkit;

import org.jspecify.annotations.NullMarked;
