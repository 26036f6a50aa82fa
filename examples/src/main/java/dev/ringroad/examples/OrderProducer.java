package dev.ringroad.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.StringSerializer;

/**
 * Writes made-up orders, about a hundred a second, through the ring partitioner.
 *
 * <p>Arguments: {@code BOOTSTRAP_SERVER TOPIC COUNT [SCHEMA_REGISTRY_URL]}
 */
public final class OrderProducer {
    private OrderProducer() {}

    public static void main(String[] args) throws IOException, InterruptedException, ExecutionException {
        String topic = args[1];
        byte[] framing = args.length > 3 ? register(args[3], topic) : new byte[0];
        Map<String, Object> settings =
                Map.of("bootstrap.servers", args[0], "partitioner.class", "dev.ringroad.RingPartitioner");
        Random random = new Random(1);
        try (Producer<String, byte[]> producer =
                new KafkaProducer<>(settings, new StringSerializer(), new ByteArraySerializer())) {
            for (int order = 0; order < Integer.parseInt(args[2]); order++) {
                byte[] json = "{\"order\":%d,\"customer\":{\"id\":\"c-%d\"}}"
                        .formatted(order, random.nextInt(1_000))
                        .getBytes(UTF_8);
                byte[] value = ByteBuffer.allocate(framing.length + json.length)
                        .put(framing)
                        .put(json)
                        .array();
                producer.send(new ProducerRecord<>(topic, "order-" + order, value))
                        .get();
                Thread.sleep(5);
            }
        }
    }

    /** Does what a registry's serializer would: registers a schema, and returns the bytes that name it. */
    private static byte[] register(String registry, String topic) throws IOException, InterruptedException {
        HttpRequest request = HttpRequest.newBuilder(URI.create(registry + "/subjects/" + topic + "-value/versions"))
                .header("Content-Type", "application/json")
                .POST(HttpRequest.BodyPublishers.ofString(
                        "{\"schemaType\":\"JSON\",\"schema\":\"{\\\"type\\\":\\\"object\\\"}\"}"))
                .build();
        String answer = HttpClient.newHttpClient()
                .send(request, HttpResponse.BodyHandlers.ofString())
                .body();
        return ByteBuffer.allocate(5)
                .put((byte) 0)
                .putInt(new ObjectMapper().readTree(answer).required("id").intValue())
                .array();
    }
}
