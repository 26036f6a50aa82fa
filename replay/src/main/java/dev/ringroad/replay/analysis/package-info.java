/** Works out from the counts what each strategy would move. Not public API. */
@NullMarked
package dev.ringroad.replay.analysis;

import org.jspecify.annotations.NullMarked;
