package dev.berth.recipes.pool;

import dev.berth.chain.RetryBudget;
import dev.berth.futures.FutureClient;
import java.time.Duration;

final class JavaClusters {
    private JavaClusters() {}

    static FutureClient clusterClient() {
        return FutureClient.builder().spreadConnections(true).maxConnectionAge(Duration.ofMinutes(5)).build();
    }

    static FutureClient budgeted(FutureClient client) {
        return client.derive(settings -> settings.maxRetries(3).retryBudget(new RetryBudget(0.2, 5)));
    }
}
