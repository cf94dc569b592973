package dev.berth.recipes.requests;

import dev.berth.futures.FutureClient;
import dev.berth.futures.FutureResponse;
import dev.berth.futures.PublisherBody;
import dev.berth.message.Response;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import java.util.function.UnaryOperator;

final class JavaOpenStreams {
    private JavaOpenStreams() {}

    static byte[] readOpened(FutureClient client, String url) throws IOException {
        try (FutureResponse response = client.openStream(client.request(url).build()).join()) {
            if (!response.isSuccess()) {
                response.buffer().join().ensureSuccess();
            }
            return response.inputStream().readAllBytes();
        }
    }

    static CompletableFuture<Response> upload(FutureClient client, String url, Flow.Publisher<ByteBuffer> rows) {
        return client.post(url, request -> request.body(PublisherBody.of(rows, "text/csv")));
    }

    static FutureClient unscrambling(FutureClient client, UnaryOperator<InputStream> unscramble) {
        return client.derive(settings -> settings.addInterceptor((request, chain) -> chain.proceed(request)
                .thenApply(response -> response.withBody(unscramble.apply(response.inputStream())))));
    }
}
