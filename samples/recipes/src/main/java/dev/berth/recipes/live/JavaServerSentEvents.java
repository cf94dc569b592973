package dev.berth.recipes.live;

import dev.berth.futures.EventPublisher;
import dev.berth.futures.FutureClient;
import dev.berth.sse.ServerSentEvent;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import java.util.function.Consumer;

final class JavaServerSentEvents {
    private JavaServerSentEvents() {}

    static CompletableFuture<Void> followNews(FutureClient client, String url, Consumer<String> show) {
        return client.events(url, event -> show.accept(event.getData()));
    }

    static Flow.Publisher<ServerSentEvent> news(FutureClient client, String url) {
        return EventPublisher.of(client, url);
    }
}
