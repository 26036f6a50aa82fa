/** Watching and changing the workers: health, backlog, drains, evacuation, and the operator's commands. Not public API. */
@NullMarked
package dev.ringroad.router.workers;

import org.jspecify.annotations.NullMarked;
