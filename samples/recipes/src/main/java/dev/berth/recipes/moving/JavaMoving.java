package dev.berth.recipes.moving;

import dev.berth.futures.FutureClient;
import dev.berth.futures.RequestBuilder;
import dev.berth.message.Request;
import dev.berth.message.Response;
import java.io.IOException;
import java.net.URI;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;

final class JavaMoving {
    private JavaMoving() {}

    static String postJson(FutureClient client, String url, String json) throws IOException {
        Request request = RequestBuilder.of(url).method("POST").body(json, "application/json").build();
        return client.execute(request).ensureSuccess().text();
    }

    static FutureClient patientAndLiteral() {
        return FutureClient.builder()
                .followRedirects(false)
                .decompress(false)
                .timeout(ChronoUnit.FOREVER.getDuration())
                .readTimeout(ChronoUnit.FOREVER.getDuration())
                .build();
    }

    static List<Response> getAll(FutureClient client, List<URI> uris) {
        List<CompletableFuture<Response>> calls =
                uris.stream().map(uri -> client.get(uri.toString())).collect(Collectors.toList());
        return calls.stream().map(CompletableFuture::join).collect(Collectors.toList());
    }
}
