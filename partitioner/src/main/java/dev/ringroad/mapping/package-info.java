/** Where the keys of a topic go: the ring, adoption and slot overrides together. Not public API. */
@NullMarked
package dev.ringroad.mapping;

import org.jspecify.annotations.NullMarked;
