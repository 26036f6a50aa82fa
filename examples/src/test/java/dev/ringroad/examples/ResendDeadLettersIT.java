package dev.ringroad.examples;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.router.Router;
import dev.ringroad.router.config.RouterConfig;
import dev.ringroad.settings.Problems;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.RouterPipeline;
import dev.ringroad.testkit.StubHttpServer;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ResendDeadLettersIT {
    @Test
    void eachDeadLetterGoesThroughAgainOnce() {
        Kafka kafka = Kafka.shared();
        try (StubHttpServer registry = new StubHttpServer(request -> StubHttpServer.Reply.NO_SCHEMA);
                RouterPipeline pipeline =
                        new RouterPipeline(kafka, "a", Map.of("schema.registry.url", registry.url()))) {
            Problems problems = new Problems();
            pipeline.own(Router.start(
                    RouterConfig.load(pipeline.settingsFile(Map.of()), Map.of(), problems), problems, true));
            pipeline.workers("a");
            pipeline.traffic().useSchema(1);
            pipeline.traffic().send(3);
            String letters = pipeline.name() + "-dead-letter";
            kafka.awaitRecords(3, letters);
            registry.answer(request -> StubHttpServer.Reply.JSON_SCHEMA);

            for (int run = 0; run < 2; run++) {
                ResendDeadLetters.main(new String[] {kafka.broker().bootstrapServers(), letters});
            }

            assertThat(pipeline.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
            assertThat(kafka.read(pipeline.input())).hasSize(6);
        }
    }
}
