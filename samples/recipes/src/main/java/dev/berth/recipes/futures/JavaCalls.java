package dev.berth.recipes.futures;

import dev.berth.futures.FutureClient;
import dev.berth.futures.FutureExchange;
import dev.berth.futures.RequestBuilder;
import dev.berth.message.HttpException;
import dev.berth.message.Request;
import dev.berth.message.Response;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

final class JavaCalls {
    private JavaCalls() {}

    static List<Response> threeWays(String url, Path file) throws IOException {
        try (var client = FutureClient.builder().slotsPerHost(8).build()) {
            Response page = client.get(url).join();                       // in memory; nothing to close

            CompletableFuture<Response> created = client.post(url, request -> request
                    .query("id", "7")
                    .timeout(Duration.ofSeconds(2))
                    .body("{}", "application/json"));

            Request request = RequestBuilder.of(url).method("PUT").body(file).build();
            Response stored = client.execute(request).ensureSuccess();    // blocks
            return List.of(page, created.join(), stored);
        }
    }

    static FutureClient forTeam(FutureClient client, Path caFile) {
        return client.derive(settings -> settings.tls(tls -> tls.trust(caFile)).header("Team", "blue"));
    }

    static byte[] readIfFound(FutureClient client, Request request) {
        try (FutureExchange exchange = client.connect(request).join()) {
            boolean isFound = exchange.readHeaders().join().getStatus() == 200;
            return isFound ? exchange.readBody().join() : new byte[0];
        }
    }

    static String describe(FutureClient client, String url) throws IOException {
        try {
            return client.execute(client.request(url).build()).ensureSuccess().text();
        } catch (HttpException failure) {
            return failure.getKind() + ": " + failure.getMessage();
        }
    }

    static CompletableFuture<String> abortedAfter(FutureClient client, String url, long millis) {
        return client.get(url).orTimeout(millis, TimeUnit.MILLISECONDS).thenApply(Response::text);
    }

    static CompletableFuture<String> leftRunningAfter(FutureClient client, String url, long millis) {
        return client.get(url).thenApply(Response::text).orTimeout(millis, TimeUnit.MILLISECONDS);
    }

    static FutureClient withToken(Supplier<CompletableFuture<String>> tokens) {
        return FutureClient.builder()
                .addInterceptor((request, chain) -> tokens.get().thenCompose(token ->
                        chain.proceed(RequestBuilder.from(request).header("Authorization", "Bearer " + token).build())))
                .build();
    }
}
