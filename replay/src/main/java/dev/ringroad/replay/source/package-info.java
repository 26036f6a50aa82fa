/** What replay reads besides topics as they are: files, and keys in payloads. Not public API. */
@NullMarked
package dev.ringroad.replay.source;

import org.jspecify.annotations.NullMarked;
