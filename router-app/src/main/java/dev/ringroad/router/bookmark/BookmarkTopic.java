package dev.ringroad.router.bookmark;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.RangeReader;
import dev.ringroad.cluster.Topic;
import dev.ringroad.router.config.KafkaSettings;
import dev.ringroad.text.Failure;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.config.TopicConfig;
import org.jspecify.annotations.Nullable;

/** The compacted topic whose last record has all of a router's bookmarks. Thread-safe. */
public final class BookmarkTopic implements AutoCloseable {
    private static final byte[] KEY = "bookmarks".getBytes(UTF_8);
    private static final Map<String, String> REQUIRED =
            Map.of(TopicConfig.CLEANUP_POLICY_CONFIG, TopicConfig.CLEANUP_POLICY_COMPACT);
    private static final Map<String, String> PREFERRED = Map.of(
            TopicConfig.SEGMENT_BYTES_CONFIG,
            Integer.toString(64 << 20),
            TopicConfig.MAX_MESSAGE_BYTES_CONFIG,
            "4000000");

    /** A record, and the end of the topic when that was its last. */
    private record Last(Topic topic, long end, Map<String, Bookmark> bookmarks) {}

    private final String name;
    private final KafkaSettings kafka;
    private final Cluster cluster;
    private volatile @Nullable Last last;
    private @Nullable Producer<byte[], byte[]> producer;

    public BookmarkTopic(String name, KafkaSettings kafka, Cluster cluster) {
        this.name = name;
        this.kafka = kafka;
        this.cluster = cluster;
    }

    /** Returns the latest bookmarks, by topic. There are none if the topic is missing or hidden. */
    public Map<String, Bookmark> read() {
        Topic topic = cluster.topics().visible(List.of(name)).get(name);
        if (topic == null) {
            return Map.of();
        }
        long end = cluster.offsets().ends(topic, IsolationLevel.READ_COMMITTED).get(0);
        Last known = last;
        if (known == null || known.end() != end || !known.topic().equals(topic)) {
            known = new Last(topic, end, end == 0 ? Map.of() : readBefore(topic, end));
            last = known;
        }
        return known.bookmarks();
    }

    /** Replaces them all, making the topic if it is missing. */
    public synchronized void write(Map<String, Bookmark> bookmarks) {
        Topic topic = cluster.topics().find(name).orElse(null);
        if (topic == null) {
            kafka.replication(cluster)
                    .topic(name, Optional.of(1), REQUIRED, PREFERRED)
                    .create(cluster);
            topic = cluster.topics().get(name);
        }
        if (producer == null) {
            producer = cluster.writer(kafka.ownProducer(KafkaSettings.BRIEF, Map.of()));
        }
        ProducerRecord<byte[], byte[]> record = new ProducerRecord<>(name, 0, KEY, BookmarkFormat.write(bookmarks));
        long offset =
                cluster.await(producer.send(record), "write to topic " + name).offset();
        last = new Last(topic, offset + 1, Map.copyOf(bookmarks));
    }

    @Override
    public synchronized void close() {
        if (producer != null) {
            producer.close(Duration.ZERO);
        }
    }

    private Map<String, Bookmark> readBefore(Topic topic, long end) {
        Map<String, Bookmark> bookmarks = new HashMap<>();
        try (RangeReader reader = new RangeReader(cluster)) {
            long reached = reader.read(topic, 0, end - 1, end, cluster.readerPatience(), record -> {
                bookmarks.putAll(BookmarkFormat.read(record.value()));
                return true;
            });
            if (reached < end) {
                throw new Failure("Cannot read topic " + name + " to its end; check the brokers");
            }
        }
        return Map.copyOf(bookmarks);
    }
}
