package dev.ringroad.replay.source.file;

import dev.ringroad.text.Printable;
import dev.ringroad.text.Text;
import dev.ringroad.traffic.Source;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.jspecify.annotations.Nullable;

/** Records as kcat, rpk and web consoles write them: an {@link JsonEnvelope} for each. */
final class JsonRecords implements Rows {
    private static final Pattern TOPIC = Pattern.compile("[\\w.-]+");

    private final Text text;
    private final JsonValues values;
    private final DumpedRecords dump;
    private @Nullable String topic;
    private boolean notUtf8;
    private boolean controlBytes;

    JsonRecords(Text text, DumpedRecords dump) throws IOException {
        this.text = text;
        this.values = new JsonValues(text);
        this.dump = dump;
    }

    @Override
    public boolean next(Source.Sink sink) throws IOException {
        return values.next(parser -> pass(new JsonEnvelope(parser), sink)) != null;
    }

    @Override
    public @Nullable String topic() {
        return topic;
    }

    @Override
    public List<String> notes() {
        return notUtf8 && !controlBytes
                ? List.of(
                        "Some keys are not UTF-8, and count as the bytes that are in the file. If it was saved in another encoding after kcat wrote it, give --encoding.")
                : List.of();
    }

    private JsonEnvelope pass(JsonEnvelope record, Source.Sink sink) throws IOException {
        if (!record.isRecord()) {
            throw values.error(
                    "it is not a record as kcat -J, rpk or a web console writes it, with a partition and an offset");
        }
        String from = record.topic();
        if (from != null && !from.equals(topic)) {
            if (topic != null || !TOPIC.matcher(from).matches()) {
                throw values.error("its topic is '" + Printable.shorten(from, 60) + "'; give the records of one topic");
            }
            topic = from;
        }
        int partition = dump.partition(record.partition(), values::error);
        if (dump.rekeying().needsRecordKey() && record.keyIsDecoded()) {
            throw values.error(
                    "its key has been decoded, so the key's bytes are not in the file. Replay the topic itself, or dump it with kcat -J and no -s");
        }
        boolean binary = record.isKcats();
        Function<String, byte[]> encoder = piece -> {
            if (!binary) {
                text.requireText(piece, values.line());
            }
            return text.bytes(piece, values.line());
        };
        Headers headers = dump.rekeying().changesKeys() ? record.headers(encoder) : new RecordHeaders();
        byte[] key = record.key(encoder);
        if (binary && key != null && !controlBytes) {
            look(key);
        }
        dump.pass(
                sink, Objects.toString(topic, ""), partition, record.timestamp(), key, record.value(encoder), headers);
        return record;
    }

    /** Binary keys have control bytes among them, and text that an editor has saved in a code page has none. */
    private void look(byte[] key) {
        for (byte b : key) {
            controlBytes |= b >= 0 && b < ' ';
        }
        notUtf8 = notUtf8 || Printable.text(key).isEmpty();
    }
}
