/** The background jobs that run beside the stream threads: finishing handoffs, failover, and watching topics. Not public API. */
@NullMarked
package dev.ringroad.router.upkeep;

import org.jspecify.annotations.NullMarked;
