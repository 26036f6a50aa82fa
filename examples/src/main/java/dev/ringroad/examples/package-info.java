/** Short programs to copy from. */
@NullMarked
package dev.ringroad.examples;

import org.jspecify.annotations.NullMarked;
