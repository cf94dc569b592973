package dev.berth.recipes.failures;

import dev.berth.futures.FutureClient;
import java.time.Duration;

final class JavaRetries {
    private JavaRetries() {}

    static FutureClient patient(FutureClient client) {
        return client.derive(settings -> settings.maxRetries(3).retryDelay(Duration.ofMillis(100)));
    }
}
