/** Plans as records of the plan topic. Not public API. */
@NullMarked
package dev.ringroad.managed.store;

import org.jspecify.annotations.NullMarked;
