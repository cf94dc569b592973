package dev.berth.futures;

import static dev.berth.futures.Recorder.COMPLETE;
import static dev.berth.futures.Waits.failureOf;
import static dev.berth.futures.Waits.kindOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.message.HttpException;
import dev.berth.message.Request;
import dev.berth.sse.ServerSentEvent;
import dev.berth.testing.ScriptedServer;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class EventsTest {
    private static final String TYPE = "Content-Type: text/event-stream";

    private final FutureClient client = FutureClient.builder().build();
    private final BlockingQueue<Object> signals = new LinkedBlockingQueue<>();
    private final ScriptedServer server = ScriptedServer.answering((peer, request) -> {
        if (request.getTarget().equals("/endless")) {
            peer.send("HTTP/1.1 200 OK\r\n" + TYPE + "\r\n\r\n");
            while (true) {
                peer.send("data: again\n\n".repeat(1000));
            }
        } else if (request.getTarget().equals("/gone")) {
            peer.respond(404);
        } else if (request.header("Last-Event-ID") == null) {
            peer.respond(200, "retry: 1\ndata: a\n\nid: 2\ndata: b\n\n", TYPE);
        } else {
            peer.respond(204);
        }
    });

    @AfterEach
    void leavesNoSlot() {
        try (client; server) {
            Waits.awaitIdle(client);
        }
    }

    @Test
    void actionGetsEachEventOutsideTheEngineUntilA204() {
        client.events(server.url(), event -> signals.add(event.getData() + " " + Thread.currentThread().getName()))
                .join();
        assertThat(signals).containsExactly("a berth.callback", "b berth.callback");
        assertThat(server.getRequests().get(1).header("Last-Event-ID")).isEqualTo("2");
    }

    @Test
    void cancellingOrThrowingHangsUp() throws InterruptedException {
        var call = client.events(new Request(server.url("/endless")), signals::add);
        signals.take();
        call.cancel(false);
        assertThat(failureOf(client.events(server.url("/endless"), event -> {
            throw new IllegalStateException("mine");
        }))).hasMessage("mine");
        server.awaitAllClosed();
        assertThat(server.getRequests()).hasSize(2);
    }

    @Test
    void settingsApplyAndAreCheckedAtOnce() {
        Request request = new Request(server.url());
        client.events(request, settings -> settings.maxReconnects(0), signals::add).join();
        assertThat(server.getRequests()).hasSize(1);
        assertThat(kindOf(client.events(request, settings -> settings.maxEventBytes(3), signals::add)))
                .isEqualTo(HttpException.Kind.LIMIT);
        assertThatThrownBy(() -> EventPublisher.of(client, request, settings -> settings.maxReconnects(-1)))
                .isInstanceOf(IllegalArgumentException.class);
    }

    @Test
    void eachSubscriberConnectsAnewAndGetsNoMoreThanItAskedFor() throws InterruptedException {
        EventPublisher publisher = EventPublisher.of(client, server.url());
        for (int round = 0; round < 2; round++) {
            Flow.Subscription subscription = subscribe(publisher, () -> {});
            subscription.request(1);
            assertThat(signals.take()).isEqualTo("a");
            assertThat(signals.poll(50, TimeUnit.MILLISECONDS)).isNull();
            subscription.request(1);
            assertThat(List.of(signals.take(), signals.take())).containsExactly("b", COMPLETE);
        }
    }

    @Test
    void subscriberHearsOfAFailureAndMayHangUp() throws InterruptedException {
        Flow.Subscription subscription = subscribe(EventPublisher.of(client, server.url("/endless")), () -> {});
        subscription.request(1);
        assertThat(signals.take()).isEqualTo("again");
        subscription.cancel();
        server.awaitAllClosed();
        subscribe(EventPublisher.of(client, server.url("/gone")), () -> {});
        assertThat(signals.take()).isInstanceOf(HttpException.class);
    }

    @Test
    void whatASubscriberThrowsIsNotLost() {
        var uncaught = new CompletableFuture<Throwable>();
        subscribe(EventPublisher.of(client, server.url("/endless")), () -> {
            Thread.currentThread().setUncaughtExceptionHandler((thread, failure) -> uncaught.complete(failure));
            throw new IllegalStateException("mine");
        }).request(5);
        assertThat(uncaught.join()).hasMessage("mine");
        server.awaitAllClosed();
        assertThat(signals).containsExactly("again");
    }

    private Flow.Subscription subscribe(EventPublisher publisher, Runnable afterEvent) {
        var subscription = new CompletableFuture<Flow.Subscription>();
        publisher.subscribe(new Recorder<ServerSentEvent>(subscription::complete, event -> {
            signals.add(event.getData());
            afterEvent.run();
        }, signals));
        return subscription.join();
    }
}
