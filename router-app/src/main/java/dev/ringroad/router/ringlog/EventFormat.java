package dev.ringroad.router.ringlog;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toUnmodifiableSet;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.ringroad.ring.Ring;
import dev.ringroad.router.handoff.RingEvent;
import dev.ringroad.router.handoff.WorkerAssignment;
import dev.ringroad.text.Failure;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** The records of the ring topic as JSON, described in docs/internals/formats.md. Fields that it does not know are ignored. */
public final class EventFormat {
    private static final int VERSION = 1;
    private static final ObjectMapper JSON = new ObjectMapper().enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);

    private EventFormat() {}

    public static byte[] write(RingEvent event) {
        ObjectNode json = JSON.createObjectNode().put("version", VERSION);
        if (event instanceof RingEvent.NewEpoch change) {
            json.put("type", "change")
                    .put("follows", change.follows())
                    .put("at", change.at())
                    .set("ring", RingFormat.write(change.assignment().ring()));
            if (!change.assignment().failed().isEmpty()) {
                json.set("intended", RingFormat.write(change.assignment().intended()));
            }
            json.putPOJO("evacuate", new TreeSet<>(change.evacuate()));
        } else if (event instanceof RingEvent.Ack ack) {
            json.put("type", "ack").put("epoch", ack.epoch()).put("task", ack.task());
        } else if (event instanceof RingEvent.Cut cut) {
            json.put("type", "cut")
                    .put("epoch", cut.epoch())
                    .put("tasks", cut.tasks())
                    .putPOJO("ends", new TreeMap<>(cut.ends()));
            if (!cut.topicIds().isEmpty()) {
                json.putPOJO("topicIds", new TreeMap<>(cut.topicIds()));
            }
        } else if (event instanceof RingEvent.Drained drained) {
            json.put("type", "drained").put("epoch", drained.epoch()).put("worker", drained.worker());
        } else if (event instanceof RingEvent.Evacuated evacuated) {
            json.put("type", "evacuated")
                    .put("epoch", evacuated.epoch())
                    .put("worker", evacuated.worker())
                    .putPOJO("next", evacuated.next());
        } else if (event instanceof RingEvent.Forced forced) {
            json.put("type", "forced").put("epoch", forced.epoch()).putPOJO("workers", new TreeSet<>(forced.workers()));
        } else if (event instanceof RingEvent.Released released) {
            json.put("type", "released").put("epoch", released.epoch()).put("task", released.task());
        } else {
            json.put("type", "restored").put("at", ((RingEvent.Restored) event).at());
        }
        return json.toString().getBytes(UTF_8);
    }

    /**
     * Reads a record.
     *
     * @throws IllegalArgumentException if it is damaged
     * @throws Failure if a newer Ringroad wrote it
     */
    static RingEvent read(byte[] bytes) {
        JsonNode json;
        try {
            json = JSON.readTree(bytes);
        } catch (IOException e) {
            throw new IllegalArgumentException("it is not JSON");
        }
        long version = number(json, "version");
        if (version > VERSION) {
            throw new Failure("The ring is stored in format version " + version + ", and this Ringroad reads up to "
                    + VERSION + "; upgrade Ringroad");
        }
        return switch (json.path("type").asText()) {
            case "change" -> {
                Ring ring = RingFormat.read(json.required("ring"));
                WorkerAssignment assignment = new WorkerAssignment(
                        json.has("intended") ? RingFormat.read(json.required("intended")) : ring, ring);
                yield new RingEvent.NewEpoch(
                        number(json, "follows"), number(json, "at"), assignment, names(json.required("evacuate")));
            }
            case "ack" -> new RingEvent.Ack(number(json, "epoch"), task(json, "task"));
            case "cut" ->
                new RingEvent.Cut(
                        number(json, "epoch"),
                        task(json, "tasks"),
                        json.required("ends")
                                .propertyStream()
                                .collect(toMap(Map.Entry::getKey, ends -> offsets(ends.getValue()))),
                        json.path("topicIds")
                                .propertyStream()
                                .collect(toMap(
                                        Map.Entry::getKey, id -> id.getValue().asText())));
            case "drained" ->
                new RingEvent.Drained(
                        number(json, "epoch"), json.required("worker").asText());
            case "evacuated" ->
                new RingEvent.Evacuated(
                        number(json, "epoch"), json.required("worker").asText(), offsets(json.required("next")));
            case "forced" -> new RingEvent.Forced(number(json, "epoch"), names(json.required("workers")));
            case "released" -> new RingEvent.Released(number(json, "epoch"), task(json, "task"));
            case "restored" -> new RingEvent.Restored(number(json, "at"));
            default -> throw new IllegalArgumentException("its type is unknown");
        };
    }

    private static long number(JsonNode json, String field) {
        if (!json.path(field).isIntegralNumber() || json.path(field).longValue() < 0) {
            throw new IllegalArgumentException("it has no number '" + field + "'");
        }
        return json.path(field).longValue();
    }

    private static int task(JsonNode json, String field) {
        if (number(json, field) > 1_000_000) {
            throw new IllegalArgumentException("its '" + field + "' is out of range");
        }
        return (int) number(json, field);
    }

    private static Set<String> names(JsonNode array) {
        return array.valueStream().map(JsonNode::asText).collect(toUnmodifiableSet());
    }

    private static List<Long> offsets(JsonNode array) {
        return array.valueStream().map(JsonNode::longValue).toList();
    }
}
