package dev.ringroad.router.routing.delivery;

import dev.ringroad.key.BadRecord;
import dev.ringroad.key.KeyReader;
import dev.ringroad.ring.Ring;
import dev.ringroad.router.config.MissingKey;
import dev.ringroad.router.config.RouterSetting;
import dev.ringroad.text.Failure;
import java.util.function.Consumer;

/** Decides all about a record but its worker: its key, whether it can be delivered, and what is written. Thread-safe. */
public final class Dispatcher {
    private final KeyReader keys;
    private final MissingKey missingKey;
    private final boolean tags;
    private final TopicLimits limits;
    private final DeadLetters deadLetters;

    public Dispatcher(
            KeyReader keys, MissingKey missingKey, boolean tags, TopicLimits limits, DeadLetters deadLetters) {
        this.keys = keys;
        this.missingKey = missingKey;
        this.tags = tags;
        this.limits = limits;
        this.deadLetters = deadLetters;
    }

    /** Finds a record's routing key. */
    public RoutableRecord key(IncomingRecord record) throws BadRecord {
        byte[] key = keys.read(record.topic(), record.key(), record.value(), record.headers());
        if (key != null) {
            boolean own = record.key() != null && keys.spec().prefersRecordKey();
            return new RoutableRecord(record, own ? null : key);
        }
        if (missingKey == MissingKey.RECORD_KEY && record.key() != null) {
            return new RoutableRecord(record, null);
        }
        if (missingKey == MissingKey.FAIL) {
            throw new Failure("The record at " + record.origin() + " has no " + keys.spec() + ", and "
                    + RouterSetting.MISSING_KEY + " is fail; set it to dead-letter to get past the record");
        }
        throw new BadRecord(
                BadRecord.Reason.NO_KEY,
                keys.spec().isRecordKey()
                        ? "The record has no key"
                        : "No string, whole number, enum or boolean at " + keys.spec()
                                + (record.value() == null ? " of a tombstone" : ""));
    }

    /** Returns a record's position on a ring. */
    public long position(RoutableRecord keyed, Ring ring) {
        return ring.position(keyed.key(), 0, tags);
    }

    /** Refuses a record that is too large to keep for later. */
    public void checkStorable(RoutableRecord keyed) throws BadRecord {
        limits.checkCeiling(keyed.sizeBound());
    }

    /** Passes on what to write for a worker: its record, or a dead letter if its topic would refuse that. */
    public void deliver(RoutableRecord keyed, String worker, Consumer<OutgoingRecord> out) {
        OutgoingRecord record = new OutgoingRecord(
                worker, keyed.record().timestamp(), keyed.key(), keyed.record().value(), keyed.headers(), null);
        try {
            out.accept(limits.admit(record));
        } catch (BadRecord e) {
            reject(keyed.record(), e, out);
        }
    }

    /** Passes on the dead letter for a record. */
    public void reject(IncomingRecord record, BadRecord error, Consumer<OutgoingRecord> out) {
        deadLetters.of(record, error).forEach(out);
    }
}
