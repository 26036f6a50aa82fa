package dev.ringroad.managed.plan;

import org.jspecify.annotations.Nullable;

/**
 * A Kafka Streams store whose entries move with their keys.
 *
 * @param layout null if its changelog was too empty to show one, so that it is looked at again once the application has stopped
 * @param historyMs how long a versioned store keeps old versions, or null for any other store
 */
public record Store(
        String changelog,
        @Nullable StoreLayout layout,
        @Nullable Long historyMs) {
    public Store with(StoreLayout found) {
        return new Store(changelog, found, historyMs);
    }

    /** Returns whether stream time closes or releases its entries. */
    public boolean goesByTime() {
        return (layout != null && layout != StoreLayout.KEY_VALUE) || isSuppressBuffer();
    }

    /** Streams names it so unless the code names it. */
    public boolean isSuppressBuffer() {
        return changelog.contains("SUPPRESS");
    }

    public boolean isVersioned() {
        return historyMs != null;
    }

    /** Returns whether it restores from more than each key's last record, so that appending to its changelog is not always enough. */
    public boolean mayNeedRewriting() {
        return isVersioned() || layout == StoreLayout.JOIN_WINDOW;
    }
}
