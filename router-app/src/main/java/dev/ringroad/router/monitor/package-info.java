/** The router's metrics and health endpoints. Its classes are not public API. */
@NullMarked
package dev.ringroad.router.monitor;

import org.jspecify.annotations.NullMarked;
