package dev.ringroad.router.routing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.ringroad.testkit.Kafka;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class InputConsumerIT implements InputConsumer.StreamsState {
    private static final Duration POLL = Duration.ofMillis(20);

    private final Kafka kafka = Kafka.shared();
    private final String topic = kafka.createTopic(Kafka.unique("input"), 2);
    private final TopicPartition open = new TopicPartition(topic, 0);
    private final TopicPartition full = new TopicPartition(topic, 1);

    @AutoClose
    private final InputConsumer consumer =
            new InputConsumer(kafka.settings(Map.of("auto.offset.reset", "earliest")), Duration.ZERO, this);

    private boolean paused;
    private int looks;
    private int newsAtLook = Integer.MAX_VALUE;

    @Override
    public boolean isPaused() {
        return paused;
    }

    @Override
    public boolean isAtRest() {
        return ++looks < newsAtLook;
    }

    @Test
    void itReadsNothingWhileStreamsIsPausedAndLeavesStreamsOwnPausesAlone() {
        kafka.write(
                Map.of(), Stream.of(0, 1).map(partition -> new ProducerRecord<>(topic, partition, null, new byte[1])));
        consumer.assign(List.of(open, full));
        consumer.position(open);
        consumer.pause(List.of(full));

        paused = true;
        while (looks < 25) {
            assertThat(consumer.poll(POLL)).isEmpty();
        }
        assertThat(consumer.paused()).containsExactly(full);

        paused = false;
        assertThat(consumer.poll(Kafka.PATIENCE).partitions()).containsExactly(open);
    }

    @Test
    void anIdleThreadIsKeptUntilThereIsNews() {
        consumer.assign(List.of(open));
        await().atMost(Kafka.PATIENCE).pollInSameThread().until(() -> looksInAPoll() > 3);

        newsAtLook = looks + 2;
        assertThat(looksInAPoll()).isEqualTo(2);
        newsAtLook = Integer.MAX_VALUE;
        assertThat(looksInAPoll()).isOne();
    }

    private int looksInAPoll() {
        int before = looks;
        consumer.poll(POLL);
        return looks - before;
    }
}
