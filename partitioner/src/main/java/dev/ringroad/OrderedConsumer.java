package dev.ringroad;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import java.util.OptionalLong;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * Makes a consumer get each key of a managed topic in order, wherever it starts to read.
 *
 * <p>A resize leaves a moved key's older records in its old partition. An ordered consumer holds the newer ones back until its
 * group has committed the older ones, so it must commit, and only after processing. One that assigns partitions itself goes
 * by its own positions in those. On a topic with no history it returns what the plain consumer does.
 */
public final class OrderedConsumer {
    private OrderedConsumer() {}

    /**
     * Wraps a consumer, which from then on must only be used and closed through the result.
     *
     * <p>It starts no thread. Instead {@code poll} asks the brokers for new plans once a second, and can overrun its
     * time-out while they do not answer. It throws a {@code KafkaException} if it may not read the plans, or if it has no group
     * and lacks a partition that it must read first.
     *
     * @param settings the consumer's own, which may also have {@code ringroad.plan.topic}
     */
    @SuppressWarnings("unchecked")
    public static <K, V> Consumer<K, V> wrap(Consumer<K, V> consumer, Map<String, ?> settings) {
        OrderedPolling<K, V> ordered = new OrderedPolling<>(consumer, settings);
        // Consumer gains and loses methods from release to release, so no one class could implement them all.
        return (Consumer<K, V>) Proxy.newProxyInstance(
                Consumer.class.getClassLoader(),
                new Class<?>[] {Consumer.class},
                (proxy, method, args) -> method.getName().equals("equals")
                        ? Boolean.valueOf(proxy == args[0])
                        : call(consumer, ordered, method, args));
    }

    @SuppressWarnings("unchecked")
    private static @Nullable Object call(
            Consumer<?, ?> consumer, OrderedPolling<?, ?> ordered, Method method, Object[] args) throws Throwable {
        HeldPartitions held = ordered.held;
        switch (method.getName()) {
            case "poll":
                return ordered.poll(args[0] instanceof Long ? (Long) args[0] : ((Duration) args[0]).toMillis());
            case "pause":
                held.pauseForUser((Collection<TopicPartition>) args[0]);
                return null;
            case "resume":
                held.resumeForUser((Collection<TopicPartition>) args[0]);
                return null;
            case "paused":
                return held.pausedByUser();
            case "currentLag":
                // Kafka Streams stops a task while one of its partitions lags, and the task's others may be waited for.
                return held.contains((TopicPartition) args[0]) ? OptionalLong.of(0) : pass(consumer, method, args);
            case "seek":
            case "seekToBeginning":
            case "seekToEnd":
            case "assign":
            case "unsubscribe":
                ordered.forgetProgress();
                return pass(consumer, method, args);
            case "close":
                try {
                    return pass(consumer, method, args);
                } finally {
                    ordered.close();
                }
            default:
                return pass(consumer, method, args);
        }
    }

    private static @Nullable Object pass(Consumer<?, ?> consumer, Method method, Object[] args) throws Throwable {
        try {
            return method.invoke(consumer, args);
        } catch (InvocationTargetException e) {
            throw e.getCause();
        }
    }
}
