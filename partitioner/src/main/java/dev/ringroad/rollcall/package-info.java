/**
 * What a producer does so that a change need not trust it: it stays in touch, answers roll calls and confirms switches.
 * Nothing here waits or talks to Kafka. docs/internals/formats.md has the rules. Not public API.
 */
@NullMarked
package dev.ringroad.rollcall;

import org.jspecify.annotations.NullMarked;
