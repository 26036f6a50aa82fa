/** The records of the plan topic, as every producer reads them. Not public API. */
@NullMarked
package dev.ringroad.plan;

import org.jspecify.annotations.NullMarked;
