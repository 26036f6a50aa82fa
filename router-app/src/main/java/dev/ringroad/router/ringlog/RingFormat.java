package dev.ringroad.router.ringlog;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.ringroad.ring.Layout;
import dev.ringroad.ring.Member;
import dev.ringroad.ring.Ring;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;

/** A ring as JSON. The table itself is stored, so that no later change to how slots are dealt can move a key. */
public final class RingFormat {
    private static final long SLOT_SIZE = Ring.POSITIONS / Ring.SLOTS;

    private RingFormat() {}

    /** Returns the SHA-256 of the ring's JSON without its id, written with no white space. */
    public static String id(Ring ring) {
        try {
            return HexFormat.of()
                    .formatHex(MessageDigest.getInstance("SHA-256")
                            .digest(canonical(ring).toString().getBytes(UTF_8)));
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("Every JVM has SHA-256", e);
        }
    }

    static ObjectNode write(Ring ring) {
        return canonical(ring).put("id", id(ring));
    }

    static Ring read(JsonNode json) {
        List<Member> workers = json.required("workers")
                .valueStream()
                .map(worker -> Member.of(
                        worker.required("topic").asText(),
                        worker.required("weight").intValue()))
                .toList();
        Layout layout = Layout.valueOf(json.required("layout").asText().toUpperCase(Locale.ROOT));
        Ring ring = layout == Layout.SLOTS
                ? Ring.ofWorkerSlots(workers, owners(json.required("slots")))
                : Ring.ofWorkers(layout, workers);
        if (!id(ring).equals(json.required("id").asText())) {
            throw new IllegalArgumentException("the ring does not match its id");
        }
        return ring;
    }

    private static int[] owners(JsonNode runs) {
        return runs.valueStream()
                .flatMap(run ->
                        Collections.nCopies(
                                Math.min(Ring.SLOTS, run.required(1).intValue()),
                                run.required(0).intValue())
                                .stream())
                .limit(Ring.SLOTS + 1L)
                .mapToInt(owner -> owner)
                .toArray();
    }

    private static ObjectNode canonical(Ring ring) {
        ObjectNode json = JsonNodeFactory.instance
                .objectNode()
                .put("layout", ring.layout().toString());
        ArrayNode workers = json.putArray("workers");
        ring.members()
                .forEach(member ->
                        workers.addObject().put("topic", member.name()).put("weight", member.weight()));
        if (ring.layout() == Layout.SLOTS) {
            ArrayNode runs = json.putArray("slots");
            ring.arcs()
                    .forEach(arc ->
                            runs.addArray().add(ring.indexAt(arc.start())).add((arc.end() - arc.start()) / SLOT_SIZE));
        }
        return json;
    }
}
