package dev.ringroad.traffic.diagnosis;

import dev.ringroad.RingPartitioner;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import dev.ringroad.mapping.Rule;
import dev.ringroad.ring.Layout;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.ring.Ring;
import dev.ringroad.traffic.count.KeyStats;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * A way to place keys, at any partition count.
 *
 * @param hash the modulo hash, for the kinds that have one
 * @param adoptedAt the count at adoption, for {@link Kind#ADOPTED}
 */
public record Scheme(Kind kind, ModuloHash hash, int adoptedAt) {
    public static final Scheme RING = new Scheme(Kind.RING, ModuloHash.MURMUR2, 0);
    public static final Scheme VNODES = new Scheme(Kind.VNODES, ModuloHash.MURMUR2, 0);
    public static final Scheme REDIS = new Scheme(Kind.REDIS, ModuloHash.MURMUR2, 0);

    /** The kinds, by the names that the report gives to strategies. */
    public enum Kind {
        MODULO("modulo", Layout.SLOTS),
        RING("ring", Layout.SLOTS),
        ADOPTED("ring-adopted", Layout.SLOTS),
        VNODES("vnodes", Layout.VNODES),
        REDIS("redis", Layout.REDIS);

        private final String label;
        private final Layout layout;

        Kind(String label, Layout layout) {
            this.label = label;
            this.layout = layout;
        }

        public Layout layout() {
            return layout;
        }

        @Override
        public String toString() {
            return label;
        }
    }

    public static Scheme modulo(ModuloHash hash) {
        return new Scheme(Kind.MODULO, hash, 0);
    }

    public static Scheme adopted(ModuloHash hash, int adoptedAt) {
        return new Scheme(Kind.ADOPTED, hash, adoptedAt);
    }

    /** Returns the scheme of a plan, unless that hashes only a part of each key or has other points. */
    public static Optional<Scheme> of(Mapping plan) {
        Rule rule = plan.rule;
        if (rule.tags || rule.skipSchemaId || rule.vnodes != Ring.DEFAULT_VNODES) {
            return Optional.empty();
        }
        return switch (rule.layout) {
            case SLOTS -> Optional.of(rule.adoptedAt > 0 ? adopted(rule.adoptedHash, rule.adoptedAt) : RING);
            case VNODES -> rule.adoptedAt > 0 ? Optional.empty() : Optional.of(VNODES);
            case REDIS -> Optional.of(REDIS);
        };
    }

    /** Returns the name of the partitioner, as a diagnosis gives it. */
    public String writer() {
        return kind == Kind.MODULO ? hash.toString() : kind.toString();
    }

    /** Returns the partition of each key at a count. Below its adoption, an adopted ring is the old partitioner. */
    public ToIntFunction<KeyStats> at(int partitions) {
        if (kind == Kind.MODULO || partitions <= adoptedAt) {
            return key -> hash.partition(key.hash(hash), partitions);
        }
        Ring ring = Ring.ofPartitions(kind.layout, partitions);
        return switch (kind) {
            case ADOPTED -> key -> hash.adopted(key.hash(hash), adoptedAt, ring.indexAt(key.position()));
            case REDIS -> key -> ring.indexAt(key.redisPosition());
            default -> key -> ring.indexAt(key.position());
        };
    }

    /** Returns the mapping that places keys in this way at a count. */
    public Mapping mapping(int partitions) {
        int adoption = kind == Kind.MODULO ? partitions : Math.min(partitions, adoptedAt);
        return new Mapping(new Rule(kind.layout, Ring.DEFAULT_VNODES, adoption, hash, false, false), partitions);
    }

    /** Returns the cell of each key, under a mapping that {@link #of} has a scheme for. */
    public static ToIntFunction<KeyStats> cells(Mapping mapping) {
        Placer placer = Placer.of(mapping);
        Rule rule = mapping.rule;
        return key -> placer.cell(
                rule.layout == Layout.REDIS ? key.redisPosition() : key.position(), key.hash(rule.adoptedHash));
    }

    /** As {@link #cells}, for the partition. */
    public static ToIntFunction<KeyStats> partitions(Mapping mapping) {
        Placer placer = Placer.of(mapping);
        ToIntFunction<KeyStats> cells = cells(mapping);
        return key -> placer.partitionOf(cells.applyAsInt(key));
    }

    /** Returns the producer settings that place a topic's keys in this way, or every topic's if none is named. */
    public Map<String, String> producerSettings(@Nullable String topic) {
        String prefix = topic == null ? "ringroad." : "ringroad.topic." + topic + ".";
        Map<String, String> settings = new LinkedHashMap<>();
        if (kind != Kind.MODULO) {
            settings.put("partitioner.class", RingPartitioner.class.getName());
        }
        if (kind.layout != Layout.SLOTS) {
            settings.put(prefix + "layout", kind.layout.toString());
        }
        if (kind == Kind.ADOPTED) {
            settings.put(prefix + "adopt.partitions", Integer.toString(adoptedAt));
        }
        if (kind == Kind.ADOPTED && hash != ModuloHash.MURMUR2) {
            settings.put(prefix + "adopt.hash", hash.toString());
        }
        return settings;
    }
}
