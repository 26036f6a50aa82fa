/** A topic's changes, as an ordered consumer reads them from the plan topic. Pure logic, and not public API. */
@NullMarked
package dev.ringroad.history;

import org.jspecify.annotations.NullMarked;
