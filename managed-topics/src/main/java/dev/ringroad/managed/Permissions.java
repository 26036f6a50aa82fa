package dev.ringroad.managed;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Topic;
import dev.ringroad.text.Failure;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.UnsupportedVersionException;

/**
 * Asks whether the brokers will do, and this client may do, all that a change needs. Partitions cannot be removed again, so
 * none of this may first come to light after they were added. It changes nothing.
 */
final class Permissions {
    private Permissions() {}

    /**
     * Returns a sentence for each thing that is lacking.
     *
     * @param transactionalId one like a gate's
     */
    static List<String> lacking(Cluster cluster, Collection<Topic> topics, int partitions, String transactionalId) {
        List<String> lacking = new ArrayList<>();
        refusal(() -> cluster.transactions().timeLeft(transactionalId))
                .map(Permissions::noTransactions)
                .ifPresent(lacking::add);
        for (Topic topic : topics) {
            if (!cluster.topics().mayWrite(topic.name())) {
                lacking.add("This client may not write the gate's record to " + topic.name()
                        + ". Give it Write on the topic");
            }
            if (topic.partitionCount() < partitions) {
                refusal(() -> cluster.topics().validateGrowth(topic.name(), partitions))
                        .map(error -> Failure.causedBy(error, AuthorizationException.class)
                                ? "This client may not add partitions to " + topic.name()
                                        + ". Give it Alter on the topic"
                                : Failure.reason(error))
                        .ifPresent(lacking::add);
            }
        }
        return lacking;
    }

    private static String noTransactions(Failure error) {
        if (Failure.causedBy(error, UnsupportedVersionException.class)) {
            return "The brokers do not answer DescribeTransactions, so this command could not tell whether its gate holds."
                    + " That takes Kafka 3.0 or later, or a service that offers the request";
        }
        return Failure.causedBy(error, AuthorizationException.class)
                ? "This client may not use the gate's transaction. Give it Write on transactional ids with the prefix ringroad-"
                : Failure.reason(error);
    }

    /** A broker that does not answer in time has refused nothing. */
    private static Optional<Failure> refusal(Runnable question) {
        try {
            question.run();
            return Optional.empty();
        } catch (Failure e) {
            if (Failure.causedBy(e, RetriableException.class)) {
                throw e;
            }
            return Optional.of(e);
        }
    }
}
