/** The ring topic: its format, reading and appending to it, and its care. Not public API. */
@NullMarked
package dev.ringroad.router.ringlog;

import org.jspecify.annotations.NullMarked;
