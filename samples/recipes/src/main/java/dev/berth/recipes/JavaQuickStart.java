package dev.berth.recipes;

import dev.berth.futures.FutureClient;
import dev.berth.message.Response;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

final class JavaQuickStart {
    private JavaQuickStart() {}

    static void quickStart(String url) {
        try (var client = FutureClient.builder().build()) {
            CompletableFuture<Response> call = client.get(url, request -> request.timeout(Duration.ofSeconds(2)));
            System.out.println(call.join().text());
        }
    }
}
