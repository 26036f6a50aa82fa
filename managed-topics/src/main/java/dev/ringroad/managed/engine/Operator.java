package dev.ringroad.managed.engine;

import dev.ringroad.managed.plan.TopicPlan;
import java.util.UUID;

/** Who drives a change. That shows in the ids which it writes to the plan, and which are also its transactional ids. */
public enum Operator {
    PERSON("ringroad-"),
    /** It takes over only from another of its kind, and stops as soon as a person has. */
    WATCHER("ringroad-watcher-");

    private final String prefix;

    Operator(String prefix) {
        this.prefix = prefix;
    }

    /** Returns whether a plan has nothing open that it must leave alone. */
    public boolean mayDrive(TopicPlan plan) {
        return plan.driver().map(id -> this == PERSON || id.startsWith(prefix)).orElse(true);
    }

    /** One prefixed ACL covers them all. */
    String newId() {
        return prefix + UUID.randomUUID();
    }
}
