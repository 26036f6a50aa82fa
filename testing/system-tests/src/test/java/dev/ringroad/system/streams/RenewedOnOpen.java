package dev.ringroad.system.streams;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.kafka.streams.state.VersionedBytesStore;
import org.apache.kafka.streams.state.VersionedBytesStoreSupplier;

/** Supplies a versioned store that is a new object each time that Streams opens it, as it is after a restart. */
record RenewedOnOpen(VersionedBytesStoreSupplier plain) implements VersionedBytesStoreSupplier {
    @Override
    public VersionedBytesStore get() {
        var store = new AtomicReference<>(plain.get());
        InvocationHandler forward = (proxy, method, arguments) -> {
            if (method.getName().equals("init")) {
                store.set(plain.get());
            }
            try {
                return method.invoke(store.get(), arguments);
            } catch (InvocationTargetException e) {
                throw e.getCause();
            }
        };
        Class<?>[] type = {VersionedBytesStore.class};
        return (VersionedBytesStore) Proxy.newProxyInstance(type[0].getClassLoader(), type, forward);
    }

    @Override
    public String name() {
        return plain.name();
    }

    @Override
    public String metricsScope() {
        return plain.metricsScope();
    }

    @Override
    public long historyRetentionMs() {
        return plain.historyRetentionMs();
    }
}
