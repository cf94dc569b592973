package consumer;

import static consumer.Expectations.expect;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.futures.FutureClient;
import dev.berth.futures.FutureWebSocket;
import dev.berth.message.Request;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** What is read while the server keeps it open: a body, server-sent events and a WebSocket. */
final class Streams {
    private Streams() {}

    static void check(FutureClient client, Site site) {
        for (String origin : List.of(site.http, site.https)) {
            checkBody(client, origin + "/endless");
            checkEvents(client, origin + "/events");
            Request upgrade = new Request(origin.replaceFirst("http", "ws") + "/socket");
            expect(1000, client.webSocket(upgrade, socket -> socket.compress(true), Streams::talkAndClose).join());
        }
    }

    private static void checkBody(FutureClient client, String url) {
        byte[] start = client.stream(url, response -> response.inputStream().readNBytes(5)).join();
        expect("first", new String(start, UTF_8));
    }

    private static void checkEvents(FutureClient client, String url) {
        var firstEvent = new CompletableFuture<String>();
        CompletableFuture<Void> call = client.events(url, event -> firstEvent.complete(event.getData()));
        expect("ebb", CompletableFuture.anyOf(firstEvent, call).join());
        call.cancel(true);
    }

    private static int talkAndClose(FutureWebSocket socket) {
        socket.send("ahoy").join();
        expect("ahoy", socket.receive().join().text());
        socket.send("bytes".getBytes(UTF_8)).join();
        expect("bytes", new String(socket.receive().join().bytes(), UTF_8));
        socket.close(1000, "done").join();
        return socket.getCloseStatus().getCode();
    }
}
