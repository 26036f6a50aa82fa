/** Tells from where keys lie which partitioner wrote them. Not public API. */
@NullMarked
package dev.ringroad.traffic.diagnosis;

import org.jspecify.annotations.NullMarked;
