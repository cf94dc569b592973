package dev.berth.recipes.futures;

import dev.berth.futures.FutureClient;
import dev.berth.futures.ResponsePublisher;
import dev.berth.message.Request;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import java.util.function.Consumer;

final class JavaStreaming {
    private JavaStreaming() {}

    static CompletableFuture<byte[]> firstBytes(FutureClient client, Request request) {
        return client.stream(request, response -> response.ensureSuccess().inputStream().readNBytes(4));
    }

    static CompletableFuture<Long> save(FutureClient client, Request request, Path file) {
        return client.streamAsync(request, response -> response.writeTo(file));
    }

    static CompletableFuture<?> eachLine(FutureClient client, Request request, Consumer<String> action) {
        return client.streamAsync(request, response -> response.lines(action));
    }

    static CompletableFuture<?> publish(FutureClient client, Request request, Flow.Subscriber<ByteBuffer> subscriber) {
        return client.streamAsync(request, response -> {
            ResponsePublisher<ByteBuffer> body = ResponsePublisher.chunks(response);     // or lines(response)
            body.subscribe(subscriber);
            return body.completion();
        });
    }
}
