package dev.ringroad.system.router;

import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.testkit.NumberedMessage;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.kstream.Consumed;

/** A worker that is a Kafka Streams application, and commits in transactions. */
final class StreamsWorker {
    private StreamsWorker() {}

    static KafkaStreams start(RouterFixture fixture, String worker, String protocol) {
        String topic = fixture.pipeline.topic(worker);
        StreamsBuilder builder = new StreamsBuilder();
        builder.stream(topic, Consumed.with(Serdes.String(), Serdes.ByteArray()))
                .foreach((key, value) -> {
                    fixture.checker.processes(
                            topic, key, NumberedMessage.parse(value).number());
                    fixture.checker.finishes(topic);
                    LockSupport.parkNanos(200_000);
                });
        Properties settings = new Properties();
        settings.putAll(fixture.kafka.settings(Map.of(
                "application.id",
                topic,
                "group.protocol",
                protocol,
                "processing.guarantee",
                "exactly_once_v2",
                "state.dir",
                fixture.settings.resolveSibling("workers").toString())));
        KafkaStreams streams = fixture.pipeline.own(new KafkaStreams(builder.build(), settings));
        streams.start();
        RouterFixture.patiently().until(() -> streams.state() == KafkaStreams.State.RUNNING);
        return streams;
    }
}
