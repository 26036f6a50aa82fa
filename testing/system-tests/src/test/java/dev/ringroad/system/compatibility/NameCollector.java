package dev.ringroad.system.compatibility;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Locale;
import java.util.SortedSet;
import java.util.TreeSet;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.header.Header;

/** Public names, spelt as the lines of {@code released/names.txt}. */
final class NameCollector {
    final SortedSet<String> lines = new TreeSet<>();

    void add(String line) {
        lines.add(line);
    }

    void headers(String kind, List<ConsumerRecord<byte[], byte[]>> records) {
        for (ConsumerRecord<byte[], byte[]> record : records) {
            for (Header header : record.headers()) {
                boolean constant = header.key().endsWith(".exception");
                add("header " + kind + " " + header.key() + (constant ? "=" + new String(header.value(), UTF_8) : ""));
            }
        }
    }

    /** Adds the path and the type of each field. */
    void json(String source, JsonNode answer) {
        fields("json " + source + " ", answer);
    }

    private void fields(String path, JsonNode node) {
        if (!path.endsWith(" ")) {
            add(path.replaceFirst("surface-[0-9]+", "TOPIC") + " "
                    + node.getNodeType().name().toLowerCase(Locale.ROOT));
        }
        node.properties().forEach(field -> fields(path + "/" + field.getKey(), field.getValue()));
        if (node.isArray()) {
            node.forEach(element -> fields(path + "[]", element));
        }
    }
}
