package dev.ringroad.managed.outcome;

import dev.ringroad.mapping.Mapping;

/** Where the keys of a topic are taken to lie, and how that is known. */
public record FoundPlacement(Mapping mapping, Basis basis) {}
