package dev.berth.recipes.live;

import dev.berth.futures.FutureClient;
import dev.berth.websocket.WebSocketMessage;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

final class JavaWebSockets {
    private JavaWebSockets() {}

    static CompletableFuture<String> firstPrice(FutureClient client, String url) {
        return client.webSocket(url, socket -> {
            socket.send("subscribe").join();
            WebSocketMessage price = socket.receive().join();
            return price == null ? "none" : price.text();
        });
    }

    static CompletableFuture<Void> followPrices(FutureClient client, String url, Consumer<String> show) {
        return client.webSocketAsync(url, socket -> socket.send("subscribe")
                .thenCompose(sent -> socket.messages(price -> show.accept(price.text()))));
    }
}
