/** The handoff protocol of docs/internals/handoff.md as pure logic: no Kafka types, threads or clocks. Not public API. */
@NullMarked
package dev.ringroad.router.handoff;

import org.jspecify.annotations.NullMarked;
