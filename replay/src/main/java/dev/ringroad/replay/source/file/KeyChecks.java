package dev.ringroad.replay.source.file;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.text.Figures;
import dev.ringroad.text.Printable;
import dev.ringroad.traffic.Source;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Notices keys that an editor, a spreadsheet or a tool may have changed. They stay as they are, since a real key can look so. */
final class KeyChecks implements Source.Sink {
    private static final Pattern SCIENTIFIC = Pattern.compile("-?[0-9]([.,][0-9]+)?E\\+[0-9]{2}");

    private enum Sign {
        PADDED(
                "White space begins or ends the key of %s, as in '%s'. It counts as part of the key, so remove it unless your producers send it."),
        ROUNDED(
                "A spreadsheet seems to have rounded the ids of %s, as in '%s'. Different keys have become one, so the figures are wrong. Export the column again as text."),
        REPLACED(
                "The key of %s has U+FFFD, as in '%s', which a tool writes for bytes that are not text. Those bytes are not in the file, so the figures are wrong. Replay the topic, or dump it with kcat -J.");

        private final String note;

        Sign(String note) {
            this.note = note;
        }
    }

    private final Source.Sink next;
    private final Map<Sign, Long> counts = new EnumMap<>(Sign.class);
    private final Map<Sign, String> examples = new EnumMap<>(Sign.class);

    KeyChecks(Source.Sink next) {
        this.next = next;
    }

    @Override
    public void accept(byte @Nullable [] key, int partition, long bytes, long timestamp) {
        if (key != null && key.length > 0) {
            if (isPadded(key) && Printable.text(key).isPresent()) {
                note(Sign.PADDED, key);
            }
            if (key.length > 4
                    && key[key.length - 3] == '+'
                    && SCIENTIFIC.matcher(new String(key, UTF_8)).matches()) {
                note(Sign.ROUNDED, key);
            }
            if (hasReplacementCharacter(key)) {
                note(Sign.REPLACED, key);
            }
        }
        next.accept(key, partition, bytes, timestamp);
    }

    boolean damaged() {
        return counts.containsKey(Sign.ROUNDED) || counts.containsKey(Sign.REPLACED);
    }

    List<String> notes() {
        List<String> notes = new ArrayList<>();
        counts.forEach(
                (sign, count) -> notes.add(sign.note.formatted(Figures.count(count, "record"), examples.get(sign))));
        return notes;
    }

    private void note(Sign sign, byte[] key) {
        counts.merge(sign, 1L, Long::sum);
        examples.computeIfAbsent(sign, unused -> Printable.shorten(Printable.key(key), 40));
    }

    private static boolean isPadded(byte[] key) {
        byte last = key[key.length - 1];
        boolean noBreakSpace = key.length > 1 && key[key.length - 2] == (byte) 0xc2 && last == (byte) 0xa0;
        return key[0] == ' ' || key[0] == '\t' || last == ' ' || last == '\t' || noBreakSpace;
    }

    private static boolean hasReplacementCharacter(byte[] key) {
        for (int i = 2; i < key.length; i++) {
            if (key[i] == (byte) 0xbd && key[i - 1] == (byte) 0xbf && key[i - 2] == (byte) 0xef) {
                return true;
            }
        }
        return false;
    }
}
