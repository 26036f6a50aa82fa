package dev.ringroad.cli.fleet;

import dev.ringroad.managed.engine.ChangeOptions;
import dev.ringroad.managed.sizing.Policy;
import java.util.SortedSet;
import org.jspecify.annotations.Nullable;

/**
 * One item of the file.
 *
 * @param names the topics to manage together, or none if it has a pattern
 * @param pattern what the topics match that are each managed by themselves
 */
public record Entry(SortedSet<String> names, @Nullable String pattern, Policy policy, ChangeOptions options) {}
