/** What producers answer to a roll call or a change, as pure logic. All of it is other people's input. Not public API. */
@NullMarked
package dev.ringroad.managed.answers;

import org.jspecify.annotations.NullMarked;
