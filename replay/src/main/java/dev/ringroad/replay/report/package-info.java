/** Writes findings for a terminal, a program, a browser or a spreadsheet. Not public API. */
@NullMarked
package dev.ringroad.replay.report;

import org.jspecify.annotations.NullMarked;
