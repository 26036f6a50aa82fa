package dev.ringroad.ring;

import org.jspecify.annotations.Nullable;

/** A named owner of keys. A member of weight 2 gets twice the share of a member of weight 1. */
public final class Member {
    private final String name;
    private final int weight;

    private Member(String name, int weight) {
        if (name.isEmpty()) {
            throw new IllegalArgumentException("A member needs a name");
        }
        if (weight < 1) {
            throw new IllegalArgumentException("The weight of " + name + " is " + weight + "; use 1 or more");
        }
        this.name = name;
        this.weight = weight;
    }

    /** Returns a member of weight 1. */
    public static Member of(String name) {
        return new Member(name, 1);
    }

    /** Returns a member of the given weight, which must be at least 1. */
    public static Member of(String name, int weight) {
        return new Member(name, weight);
    }

    /** Returns the name, which identifies the member within a ring. */
    public String name() {
        return name;
    }

    /** Returns the weight. */
    public int weight() {
        return weight;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Member && name.equals(((Member) other).name) && weight == ((Member) other).weight;
    }

    @Override
    public int hashCode() {
        return 31 * name.hashCode() + weight;
    }

    /** Returns {@code name}, or {@code name:weight} when the weight is not 1. */
    @Override
    public String toString() {
        return weight == 1 ? name : name + ":" + weight;
    }
}
