package dev.berth.recipes.start;

import dev.berth.futures.FutureClient;
import java.io.IOException;
import java.time.Duration;

final class JavaQuickStart {
    static void printPage(String url) throws IOException {
        try (var client = FutureClient.builder().build()) {
            var call = client.get(url, request -> request.timeout(Duration.ofSeconds(2)));
            System.out.println(call.join().ensureSuccess().text());
        }
    }
}
