package dev.ringroad.cli.options;

import dev.ringroad.text.Failure;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.List;

/** Lets SIGTERM and SIGINT ask for a stop. With a shutdown hook instead, a clean stop would exit with 143. */
public final class Signals {
    private Signals() {}

    /** By reflection, because the compiler warns of {@code sun.misc.Signal} in a way that cannot be suppressed. */
    public static void onStop(Runnable action) {
        try {
            Class<?> signal = Class.forName("sun.misc.Signal");
            Class<?> handler = Class.forName("sun.misc.SignalHandler");
            Object handle = MethodHandleProxies.asInterfaceInstance(
                    handler,
                    MethodHandles.dropArguments(
                            MethodHandles.publicLookup()
                                    .findVirtual(Runnable.class, "run", MethodType.methodType(void.class))
                                    .bindTo(action),
                            0,
                            signal));
            for (String name : List.of("TERM", "INT")) {
                signal.getMethod("handle", signal, handler)
                        .invoke(null, signal.getConstructor(String.class).newInstance(name), handle);
            }
        } catch (ReflectiveOperationException e) {
            throw new Failure(
                    "This JVM cannot handle signals; use one with the jdk.unsupported module, and without -Xrs", e);
        }
    }
}
