package dev.ringroad.managed.outcome;

/** What a change that met no flaw has seen for itself. The names of the components are those of the JSON. */
public sealed interface Verified extends Coded {
    /** A managed producer claimed every record that the roll call checked. */
    record RecordsClaimed(long records) implements Verified {}

    record ProducersConfirmed(int producers) implements Verified {}

    /** No record of a moved key came to its old partition between the cut and the verdict. */
    record NothingAfterCut() implements Verified {}

    record GroupsDrained(int groups) implements Verified {}

    /** Before anything was trimmed, each key's latest record was read where it belongs. */
    record StateReadBack() implements Verified {}

    /** Before the applications started, every moved entry was read back from its new changelog partition. */
    record StoresReadBack() implements Verified {}
}
