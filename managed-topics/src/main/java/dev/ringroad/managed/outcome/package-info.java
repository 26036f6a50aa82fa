/** What the engine reports, as data with stable codes. docs/reference/codes.md lists them, and only the command line words them. */
@NullMarked
package dev.ringroad.managed.outcome;

import org.jspecify.annotations.NullMarked;
