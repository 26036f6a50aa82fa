/** Where replay reads records from: a topic or a file. Not public API. */
@NullMarked
package dev.ringroad.replay.source;

import org.jspecify.annotations.NullMarked;
