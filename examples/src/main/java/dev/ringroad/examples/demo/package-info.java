/** The demo that {@code examples/demo} runs. */
@NullMarked
package dev.ringroad.examples.demo;

import org.jspecify.annotations.NullMarked;
