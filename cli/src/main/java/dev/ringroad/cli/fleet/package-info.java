/** The file that says what many topics should be. Start at {@link dev.ringroad.cli.fleet.FleetFile}. */
@NullMarked
package dev.ringroad.cli.fleet;

import org.jspecify.annotations.NullMarked;
