/** The partitioner's {@code ringroad.*} settings. Not public API. */
@NullMarked
package dev.ringroad.config;

import org.jspecify.annotations.NullMarked;
