package dev.ringroad;

import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.connect.connector.Task;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.source.SourceConnector;
import org.apache.kafka.connect.source.SourceRecord;
import org.apache.kafka.connect.source.SourceTask;

/** A source connector that writes 500 keys once. */
public final class KeysConnector extends SourceConnector {
    static final int KEYS = 500;

    private Map<String, String> settings;

    @Override
    public void start(Map<String, String> given) {
        settings = given;
    }

    @Override
    public Class<? extends Task> taskClass() {
        return KeysTask.class;
    }

    @Override
    public List<Map<String, String>> taskConfigs(int maxTasks) {
        return List.of(settings);
    }

    @Override
    public void stop() {}

    @Override
    public ConfigDef config() {
        return new ConfigDef();
    }

    @Override
    public String version() {
        return "1";
    }

    public static final class KeysTask extends SourceTask {
        private final BlockingQueue<List<SourceRecord>> batches = new LinkedBlockingQueue<>();

        @Override
        public void start(Map<String, String> settings) {
            batches.add(IntStream.range(0, KEYS)
                    .mapToObj(i -> new SourceRecord(
                            Map.of(),
                            Map.of(),
                            settings.get("topic"),
                            Schema.STRING_SCHEMA,
                            "key-" + i,
                            Schema.STRING_SCHEMA,
                            "v"))
                    .toList());
        }

        @Override
        public List<SourceRecord> poll() throws InterruptedException {
            return batches.poll(1, TimeUnit.SECONDS);
        }

        @Override
        public void stop() {}

        @Override
        public String version() {
            return "1";
        }
    }
}
