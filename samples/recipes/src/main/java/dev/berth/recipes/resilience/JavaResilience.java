package dev.berth.recipes.resilience;

import dev.berth.futures.FutureClient;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;

final class JavaResilience {
    private JavaResilience() {}

    static FutureClient serviceClient(Supplier<List<InetSocketAddress>> discover) {
        return FutureClient.builder()
                .balancing(it -> it.instances("orders", discover))
                .circuitBreaker(it -> {})
                .rateLimit(it -> it.perSecond(20).burst(5))
                .hedging(it -> it.after(Duration.ofMillis(50)))
                .build();
    }

    static void stop(FutureClient client) {
        client.shutdown(Duration.ofSeconds(20)).join();
    }
}
