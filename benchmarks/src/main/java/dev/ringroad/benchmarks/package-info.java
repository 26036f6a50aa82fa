/** Comparisons with peers in the same run. Each prints a table for docs/performance.md. */
@NullMarked
package dev.ringroad.benchmarks;

import org.jspecify.annotations.NullMarked;
