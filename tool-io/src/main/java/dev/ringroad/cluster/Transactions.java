package dev.ringroad.cluster;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.apache.kafka.clients.admin.TransactionState;
import org.apache.kafka.common.errors.TransactionalIdNotFoundException;

/** Looks at and ends transactions from outside. Thread-safe. */
public final class Transactions {
    private final Cluster cluster;

    Transactions(Cluster cluster) {
        this.cluster = cluster;
    }

    /** Returns how long it is until the brokers abort a transaction, or nothing if it is not open. */
    public Optional<Duration> timeLeft(String id) {
        return cluster.awaitUnless(
                        TransactionalIdNotFoundException.class,
                        cluster.admin().describeTransactions(List.of(id)).description(id),
                        "describe transaction " + id)
                .filter(found -> found.state() == TransactionState.ONGOING)
                .map(found -> found.transactionStartTimeMs().orElse(0) + found.transactionTimeoutMs())
                .map(deadline -> Duration.ofMillis(Math.max(0, deadline - System.currentTimeMillis())));
    }

    /** Aborts what is open under an id, and stops its producer from writing any more. */
    public void fence(String id) {
        cluster.await(cluster.admin().fenceProducers(List.of(id)).all(), "abort transaction " + id);
    }
}
