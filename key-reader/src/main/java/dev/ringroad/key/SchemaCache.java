package dev.ringroad.key;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.ringroad.registry.RegisteredSchema;
import dev.ringroad.registry.Registry;
import dev.ringroad.registry.SchemaId;
import dev.ringroad.text.Failure;
import java.time.Duration;
import java.util.Optional;

/** Turns schema ids into formats, and remembers the most useful ones. Thread-safe. */
final class SchemaCache {
    /** An unknown id may be registered at any moment, so it is asked for again, with a second's rest after this many. */
    private static final int MISSES_BEFORE_REST = 10;

    /** A schema, ready for use. Protobuf reads more of the framing to pick a message type. */
    private interface Compiled {
        PayloadFormat format(Framing framing) throws BadRecord;
    }

    private final Optional<Registry> registry;
    private final Cache<SchemaId, Compiled> known;
    private final Cache<SchemaId, Integer> misses;

    SchemaCache(Optional<Registry> registry, int cacheSize) {
        this.registry = registry;
        // By default, every few reads would wake another thread to note which schemas are in use.
        this.known = Caffeine.newBuilder()
                .maximumSize(cacheSize)
                .executor(Runnable::run)
                .build();
        this.misses = Caffeine.newBuilder()
                .maximumSize(cacheSize)
                .expireAfterWrite(Duration.ofSeconds(1))
                .build();
    }

    PayloadFormat format(Framing framing) throws BadRecord {
        Compiled compiled = known.getIfPresent(framing.id);
        if (compiled == null) {
            compiled = compile(framing.id, fetch(framing.id));
            known.put(framing.id, compiled);
        }
        return compiled.format(framing);
    }

    private RegisteredSchema fetch(SchemaId id) throws BadRecord {
        if (registry.isEmpty()) {
            throw new BadRecord(
                    BadRecord.Reason.UNKNOWN_SCHEMA, "It has schema id " + id + ", but schema.registry.url is not set");
        }
        if (misses.asMap().getOrDefault(id, 0) < MISSES_BEFORE_REST) {
            Optional<RegisteredSchema> schema = registry.get().find(id);
            if (schema.isPresent()) {
                return schema.get();
            }
            misses.asMap().merge(id, 1, Integer::sum);
        }
        throw new BadRecord(
                BadRecord.Reason.UNKNOWN_SCHEMA,
                "The registry has no schema " + id + ", or lacks one that it refers to");
    }

    private static Compiled compile(SchemaId id, RegisteredSchema schema) {
        try {
            return switch (schema.type()) {
                case "JSON" -> framing -> JsonFormat.INSTANCE;
                case "AVRO" -> {
                    PayloadFormat avro = new AvroFormat(schema);
                    yield framing -> avro;
                }
                case "PROTOBUF" -> {
                    ProtobufFile file = new ProtobufFile(schema);
                    yield framing -> new ProtobufFormat(file.message(framing.messageIndexes()));
                }
                default -> throw new IllegalArgumentException("its type is " + schema.type());
            };
        } catch (RuntimeException e) {
            return framing -> {
                throw new BadRecord(
                        BadRecord.Reason.UNKNOWN_SCHEMA, "Schema " + id + " cannot be used: " + Failure.reason(e));
            };
        }
    }
}
