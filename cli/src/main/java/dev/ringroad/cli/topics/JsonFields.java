package dev.ringroad.cli.topics;

import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ringroad.cli.output.Wording;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.plan.Flaw;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The JSON of a {@code topics} command, or of one plan in it. Each refusal, warning and flaw is in it twice: as a sentence,
 * in the field that was released for that, and as data in {@code findings}.
 */
final class JsonFields {
    private final Map<String, @Nullable Object> fields = new LinkedHashMap<>();
    private final Set<Object> findings = new LinkedHashSet<>();

    JsonFields put(String name, @Nullable Object value) {
        fields.put(name, value);
        return this;
    }

    /** Adds the fields of a map, or the components of a record. */
    JsonFields putAll(Object more) {
        fields.putAll(new ObjectMapper().convertValue(more, new TypeReference<Map<String, Object>>() {}));
        return this;
    }

    /** Adds refusals, warnings or flaws, and a field with their sentences. */
    JsonFields putFindings(String name, List<?> found) {
        return put(name, Wording.ofEach(found)).addFindings(found);
    }

    JsonFields addFindings(List<?> found) {
        findings.addAll(found);
        return this;
    }

    Map<String, @Nullable Object> toMap() {
        Map<String, @Nullable Object> all = new LinkedHashMap<>(fields);
        all.put("findings", findings.stream().map(JsonFields::finding).toList());
        return all;
    }

    private static Map<String, Object> finding(Object found) {
        Map<String, Object> finding = new LinkedHashMap<>();
        finding.put("kind", found instanceof Refusal ? "refusal" : found instanceof Flaw ? "flaw" : "warning");
        finding.putAll(withMessage(found));
        return finding;
    }

    /** Returns a value's code and components, and its sentence. */
    static Map<String, Object> withMessage(Object value) {
        Map<String, Object> fields = new LinkedHashMap<>(Wording.fields(value));
        fields.put("message", Wording.of(value));
        return fields;
    }
}
