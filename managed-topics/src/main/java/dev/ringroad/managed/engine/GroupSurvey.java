package dev.ringroad.managed.engine;

import dev.ringroad.managed.protocol.World;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;

/**
 * What a look at all consumer groups found.
 *
 * @param reading those that are assigned a partition of the topics, or have an offset there
 * @param unreadable those whose offsets this client cannot read
 */
public record GroupSurvey(Set<String> all, SortedMap<String, World.Group> reading, SortedSet<String> unreadable) {}
