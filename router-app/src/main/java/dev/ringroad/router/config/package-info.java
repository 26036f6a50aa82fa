/** The router's settings: where they come from, what they mean, and what is wrong with them. Not public API. */
@NullMarked
package dev.ringroad.router.config;

import org.jspecify.annotations.NullMarked;
