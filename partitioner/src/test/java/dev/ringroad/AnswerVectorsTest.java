package dev.ringroad;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ringroad.mapping.Placer;
import dev.ringroad.plan.Moment;
import dev.ringroad.plan.Plans;
import dev.ringroad.plan.Schedule;
import dev.ringroad.rollcall.Contact;
import dev.ringroad.rollcall.Fingerprints;
import dev.ringroad.rollcall.Participant;
import dev.ringroad.rollcall.RollCalls;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Holds Java to vectors/answer-vectors.json, which the ports read too. */
class AnswerVectorsTest {
    static Stream<JsonNode> fingerprints() throws IOException {
        return vectors("fingerprints");
    }

    static Stream<JsonNode> words() throws IOException {
        return vectors("words");
    }

    static Stream<JsonNode> samples() throws IOException {
        return vectors("samples");
    }

    static Stream<Named<JsonNode>> cases() throws IOException {
        return vectors("cases").map(each -> Named.of(each.get("name").asText(), each));
    }

    @ParameterizedTest
    @MethodSource
    void fingerprints(JsonNode vector) {
        byte[] value = bytes(vector.get("value"));
        assertThat(Fingerprints.of(bytes(vector.get("key")), value == null ? null : ByteBuffer.wrap(value)))
                .isEqualTo((int) vector.get("fingerprint").asLong());
    }

    @ParameterizedTest
    @MethodSource
    void words(JsonNode vector) {
        assertThat(ProducerIdentity.word(vector.get("text").asText()))
                .isEqualTo(vector.get("word").asText());
    }

    @ParameterizedTest
    @MethodSource
    void samples(JsonNode vector) {
        Fingerprints sample = new Fingerprints();
        for (int i = 0; i < vector.get("records").asInt(); i++) {
            sample.add(Fingerprints.of(("k1" + i).getBytes(UTF_8), null), Fingerprints.MOST_IN_AN_ANSWER);
        }
        String[] words = sample.toString().split(" ");
        assertThat(words[0]).isEqualTo(vector.get("level").asText());
        assertThat(sample.size()).isEqualTo(vector.get("kept").asInt());
        assertThat(Fingerprints.of(words[1].getBytes(UTF_8), null))
                .isEqualTo((int) vector.get("crc32OfBase64").asLong());
    }

    @ParameterizedTest
    @MethodSource
    void cases(JsonNode vector) {
        ScriptedProducer producer = new ScriptedProducer(vector);
        int number = 0;
        for (JsonNode step : vector.get("steps")) {
            String name = step.fieldNames().next();
            producer.take(name, step.get(name), "step " + ++number + ", " + step);
        }
    }

    private static Stream<JsonNode> vectors(String name) throws IOException {
        return new ObjectMapper()
                .readTree(AnswerVectorsTest.class
                        .getResource("/answer-vectors.json")
                        .openStream())
                .get(name)
                .valueStream();
    }

    private static byte[] bytes(JsonNode text) {
        return text.isNull() ? null : text.asText().getBytes(UTF_8);
    }

    private static final class ScriptedProducer implements Schedule.Clocks {
        private static final Map<Integer, String> OUTCOMES =
                Map.of(Participant.WAIT, "wait", Participant.FAIL, "fail", Participant.NOT_BY_PLAN, "notByPlan");

        private long wall = 1_000_000_000;
        private long elapsed;
        private final JsonNode settings;
        private final Plans plans = new Plans();
        private final Contact contact = new Contact(this);
        private final RollCalls rollCalls = new RollCalls(this);
        private final Map<String, Schedule> schedules = new HashMap<>();
        private final Map<String, Participant> participants = new HashMap<>();

        ScriptedProducer(JsonNode settings) {
            this.settings = settings;
        }

        @Override
        public long wall() {
            return wall;
        }

        @Override
        public long elapsed() {
            return elapsed;
        }

        void take(String step, JsonNode with, String description) {
            switch (step) {
                case "record" ->
                    read(
                            bytes(with.get("key")),
                            bytes(with.get("value")),
                            with.get("timestamp").asLong());
                case "inTouch" -> contact.inTouch(Moment.now(this));
                case "refused" -> contact.refused();
                case "run", "cutOff" -> pass(with.asLong(), step.equals("run"));
                case "jump" -> {
                    wall += with.get("wall").asLong();
                    elapsed += with.get("elapsed").asLong();
                }
                case "send" ->
                    assertThat(send(with))
                            .as(description)
                            .isEqualTo(with.get("expect").asText());
                case "answers", "close" ->
                    assertThat(answers(step.equals("close")))
                            .as(description)
                            .isEqualTo(with.valueStream().map(JsonNode::asText).toList());
                default -> throw new AssertionError(description);
            }
        }

        private void read(byte[] key, byte[] value, long timestamp) {
            plans.accept(key, value, timestamp)
                    .forEach(topic -> schedule(topic).setPlan(plans.byTopic().get(topic), contact.lastInTouch()));
            rollCalls.accept(key, value, timestamp);
        }

        private void pass(long millis, boolean inTouch) {
            for (long passed = 0; passed < millis; passed += 100) {
                wall += 100;
                elapsed += 100;
                contact.awake();
                if (inTouch) {
                    contact.inTouch(Moment.now(this));
                }
            }
        }

        private String send(JsonNode record) {
            int partition = participants
                    .computeIfAbsent(
                            record.get("topic").asText(),
                            topic -> new Participant(
                                    topic,
                                    schedule(topic),
                                    rollCalls,
                                    contact,
                                    this,
                                    settings.get("outOfTouch").asText().equals("fail"),
                                    settings.get("maxBlockMs").asLong()))
                    .place(bytes(record.get("key")), bytes(record.get("value")), false);
            return OUTCOMES.getOrDefault(partition, String.valueOf(partition));
        }

        private List<String> answers(boolean closing) {
            rollCalls.expire();
            return participants.values().stream()
                    .flatMap(participant -> participant.answers(closing).stream())
                    .map(answer -> new String(answer.bytes(), UTF_8))
                    .toList();
        }

        private Schedule schedule(String topic) {
            return schedules.computeIfAbsent(topic, unused -> new Schedule(new Placer.Factory(), this));
        }
    }
}
