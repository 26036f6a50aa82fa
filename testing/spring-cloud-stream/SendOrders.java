import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.cloud.stream.function.StreamBridge;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.messaging.support.MessageBuilder;

/** Sends orders through the binding orders-out-0 for a few minutes, with Spring's properties as its arguments. */
@EnableAutoConfiguration
public class SendOrders {
    public static void main(String[] args) throws InterruptedException {
        try (ConfigurableApplicationContext spring = SpringApplication.run(SendOrders.class, args)) {
            StreamBridge bridge = spring.getBean(StreamBridge.class);
            for (int i = 0; i < 20_000; i++) {
                bridge.send(
                        "orders-out-0",
                        MessageBuilder.withPayload("order " + i)
                                .setHeader("orderId", "key-" + i % 50)
                                .build());
                Thread.sleep(10);
            }
        }
    }
}
