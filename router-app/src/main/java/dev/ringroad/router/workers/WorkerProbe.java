package dev.ringroad.router.workers;

import dev.ringroad.router.handoff.WorkerHealth;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Looks at the workers: their groups, and their health URLs if they have any. Not thread-safe. */
public final class WorkerProbe {
    private static final Duration TIMEOUT = Duration.ofSeconds(2);

    /** One failure may be a dropped connection. */
    private static final int FAILURES_FOR_DOWN = 2;

    private final Optional<String> urlTemplate;
    private final WorkerGroups groups;
    private final Map<String, Integer> failures = new HashMap<>();
    private @Nullable HttpClient http;

    public WorkerProbe(WorkerGroups groups, Optional<String> urlTemplate) {
        this.urlTemplate = urlTemplate;
        this.groups = groups;
    }

    /** Looks often enough to judge, for a caller that has not looked before. */
    public Map<String, WorkerHealth> judge(Set<String> workers) {
        for (int looks = 1; looks < FAILURES_FOR_DOWN && urlTemplate.isPresent(); looks++) {
            look(workers);
        }
        return look(workers);
    }

    public Map<String, WorkerHealth> look(Set<String> workers) {
        Map<String, WorkerHealth> health = groups.health(workers);
        Map<String, CompletableFuture<Boolean>> probes = new HashMap<>();
        health.forEach((worker, found) -> {
            if (found == WorkerHealth.UP && urlTemplate.isPresent()) {
                probes.put(worker, probe(urlTemplate.get().replace("{topic}", worker)));
            }
        });
        failures.keySet().retainAll(workers);
        probes.forEach((worker, answered) -> {
            if (answered.join()) {
                failures.remove(worker);
            } else if (failures.merge(worker, 1, Integer::sum) >= FAILURES_FOR_DOWN) {
                health.put(worker, WorkerHealth.UNHEALTHY);
            }
        });
        return health;
    }

    private CompletableFuture<Boolean> probe(String url) {
        if (http == null) {
            http = HttpClient.newBuilder()
                    .version(HttpClient.Version.HTTP_1_1)
                    .connectTimeout(TIMEOUT)
                    .build();
        }
        try {
            return http.sendAsync(
                            HttpRequest.newBuilder(URI.create(url))
                                    .timeout(TIMEOUT)
                                    .build(),
                            HttpResponse.BodyHandlers.discarding())
                    .orTimeout(TIMEOUT.toMillis(), TimeUnit.MILLISECONDS)
                    .handle((response, error) -> error == null && response.statusCode() == 200);
        } catch (IllegalArgumentException topicIsNoHostName) {
            return CompletableFuture.completedFuture(false);
        }
    }
}
