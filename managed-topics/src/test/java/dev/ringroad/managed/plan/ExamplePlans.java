package dev.ringroad.managed.plan;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.managed.store.PlanFormat;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Rule;
import dev.ringroad.plan.PlanRecord;
import dev.ringroad.plan.PlanText;
import dev.ringroad.ring.ModuloHash;

/** The plans of a topic "orders" that grows from 2 partitions to 3. */
public final class ExamplePlans {
    public static final Mapping TWO = new Mapping(Rule.adopted(ModuloHash.MURMUR2, 2), 2);

    private ExamplePlans() {}

    public static TopicPlan parse(String text) {
        PlanRecord record = new PlanRecord(PlanText.parse(text.getBytes(UTF_8)), 0);
        return PlanFormat.read(record, record.revisions.keySet());
    }

    /** Returns the text of the plan with no open change. */
    public static String settled() {
        return """
                ringroad 1
                log L
                topic orders 1 id-orders
                now slots 150 2 2 2 murmur2 false false
                """;
    }

    /** Returns the text of the plan at a step, with a gate that is shut. */
    public static String at(Object step) {
        return settled() + """
                next slots 150 3 3 2 murmur2 false false
                previous slots 150 2 2 2 murmur2 false false
                change c d %s 0 0 0 false
                groups billing
                timing 2000 120000 900000 360000
                gates g
                gate orders 2:0
                """.formatted(step);
    }
}
