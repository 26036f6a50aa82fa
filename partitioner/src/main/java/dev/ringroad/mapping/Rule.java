package dev.ringroad.mapping;

import dev.ringroad.ring.Layout;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.ring.Ring;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** All that decides a key's partition but the partition count. It is a value. */
public final class Rule {
    /** The plain ring, as a new topic has it. */
    public static final Rule RING = new Rule(Layout.SLOTS, Ring.DEFAULT_VNODES, 0, ModuloHash.MURMUR2, false, false);

    public final Layout layout;
    public final int vnodes;

    /** The partition count at adoption, or 0. */
    public final int adoptedAt;

    public final ModuloHash adoptedHash;
    public final boolean tags;
    public final boolean skipSchemaId;

    public Rule(Layout layout, int vnodes, int adoptedAt, ModuloHash adoptedHash, boolean tags, boolean skipSchemaId) {
        this.layout = layout;
        this.vnodes = layout == Layout.VNODES ? vnodes : Ring.DEFAULT_VNODES;
        this.adoptedAt = adoptedAt;
        this.adoptedHash = adoptedAt > 0 ? adoptedHash : ModuloHash.MURMUR2;
        this.tags = tags;
        this.skipSchemaId = skipSchemaId;
    }

    public static Rule adopted(ModuloHash hash, int partitions) {
        return new Rule(Layout.SLOTS, Ring.DEFAULT_VNODES, partitions, hash, false, false);
    }

    /** Describes it for people, around some words on the partition count. */
    public String describe(String count) {
        return "layout " + layout + (layout == Layout.VNODES ? " (" + vnodes + " points)" : "") + " on " + count
                + (adoptedAt > 0 ? ", adopted from " + adoptedHash + " at " + adoptedAt : "")
                + (tags ? ", hash tags" : "") + (skipSchemaId ? ", schema ids skipped" : "");
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Rule && fields().equals(((Rule) other).fields());
    }

    @Override
    public int hashCode() {
        return fields().hashCode();
    }

    private List<Object> fields() {
        return List.of(layout, vnodes, adoptedAt, adoptedHash, tags, skipSchemaId);
    }
}
