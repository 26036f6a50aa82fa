package dev.ringroad.cli.topics;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ringroad.managed.store.PlanExport;
import dev.ringroad.text.Failure;
import dev.ringroad.text.Lines;
import java.nio.file.Path;

/** A {@link PlanExport} as JSON. */
final class ExportFile {
    private static final String FORMAT = "ringroad-plans";
    private static final int VERSION = 1;
    private static final long MOST_CHARACTERS = 50_000_000;

    private ExportFile() {}

    static void write(PlanExport export, JsonFields into) {
        into.put("format", FORMAT)
                .put("version", VERSION)
                .put("plans", export.plans())
                .put("history", export.history());
    }

    static PlanExport read(Path file) {
        try {
            JsonNode json = new ObjectMapper()
                    .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
                    .readTree(String.join("\n", Lines.readAll(file, MOST_CHARACTERS)));
            if (!json.path("format").asText().equals(FORMAT)
                    || !json.path("plans").isArray()
                    || !json.path("history").isArray()
                    || !json.path("version").isInt()) {
                throw new IllegalArgumentException("it is not the output of 'ringroad topics export'");
            }
            if (json.path("version").asInt() > VERSION) {
                throw new IllegalArgumentException("it has version " + json.path("version")
                        + ", and this Ringroad reads up to " + VERSION + "; upgrade Ringroad");
            }
            PlanExport export = new PlanExport(
                    json.path("plans")
                            .valueStream()
                            .map(plan -> new PlanExport.SavedPlan(
                                    plan.path("writtenAt").asLong(),
                                    plan.path("text").asText()))
                            .toList(),
                    json.path("history").valueStream().map(JsonNode::asText).toList());
            export.readPlans();
            export.readHistory();
            return export;
        } catch (JsonProcessingException e) {
            throw new Failure(
                    Lines.nameOf(file)
                            + (e.getLocation() == null
                                    ? ""
                                    : ", line " + e.getLocation().getLineNr())
                            + " is not JSON, or is cut short. Give the output of 'ringroad topics export'",
                    e);
        } catch (IllegalArgumentException e) {
            throw new Failure("Cannot restore from " + Lines.nameOf(file) + ": " + e.getMessage(), e);
        }
    }
}
