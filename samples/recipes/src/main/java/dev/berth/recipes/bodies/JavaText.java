package dev.berth.recipes.bodies;

import dev.berth.futures.FutureClient;
import java.nio.charset.Charset;
import java.util.concurrent.CompletableFuture;

final class JavaText {
    private JavaText() {}

    static CompletableFuture<String> readMislabelled(FutureClient client, String url) {
        return client.get(url).thenApply(response -> response.text(Charset.forName("KOI8-R")));
    }
}
