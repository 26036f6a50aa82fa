/** Shared by Ringroad's modules. Not public API. */
@NullMarked
package dev.ringroad.internal;

import org.jspecify.annotations.NullMarked;
