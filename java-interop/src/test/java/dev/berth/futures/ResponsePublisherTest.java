package dev.berth.futures;

import static dev.berth.futures.Recorder.COMPLETE;
import static dev.berth.futures.Waits.awaitIdle;
import static dev.berth.futures.Waits.failureOf;
import static dev.berth.futures.Waits.kindOf;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.message.HttpException;
import dev.berth.message.Request;
import dev.berth.message.ResponseHead;
import dev.berth.testing.ScriptedServer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class ResponsePublisherTest {
    private final FutureClient client = FutureClient.builder().build();
    private final BlockingQueue<Object> signals = new LinkedBlockingQueue<>();
    private final CompletableFuture<Flow.Subscription> subscription = new CompletableFuture<>();
    private final ScriptedServer server = ScriptedServer.answering((peer, request) -> {
        switch (request.getTarget()) {
            case "/whole" -> peer.respond(200, "a\nb\nc");
            case "/cut" -> {
                peer.send("HTTP/1.1 200 OK\r\nContent-Length: 10\r\n\r\na\n");
                peer.close();
            }
            default -> {
                peer.send("HTTP/1.1 200 OK\r\n\r\n");
                while (true) {
                    peer.send("line\n".repeat(10_000));
                }
            }
        }
    });

    @AfterEach
    void leavesNoSlot() {
        try (client; server) {
            awaitIdle(client);
        }
    }

    @Test
    void givesNoMoreThanWasAskedFor() throws InterruptedException {
        var call = subscribe("/whole", ResponsePublisher::lines, signals::add);
        subscription.join().request(2);
        assertThat(List.of(signals.take(), signals.take())).containsExactly("a", "b");
        assertThat(signals.poll(50, TimeUnit.MILLISECONDS)).isNull();
        subscription.join().request(1);
        call.join();
        assertThat(signals).containsExactly("c", COMPLETE);
    }

    @Test
    void demandThatOverflowsIsUnbounded() {
        var call = subscribe("/whole", ResponsePublisher::lines, line -> {
            signals.add(line);
            subscription.join().request(Long.MAX_VALUE);
        });
        subscription.join().request(Long.MAX_VALUE);
        call.join();
        assertThat(signals).containsExactly("a", "b", "c", COMPLETE);
    }

    @Test
    void slowSubscriberHoldsTheServerBackAndCancellingHangsUp() throws InterruptedException {
        var head = new CompletableFuture<ResponseHead>();
        var call = subscribe("/endless", response -> {
            head.complete(response.getHead());
            return ResponsePublisher.chunks(response);
        }, signals::add);
        subscription.join().request(1);
        assertThat(StandardCharsets.UTF_8.decode((ByteBuffer) signals.take()).toString()).startsWith("line\n");
        assertThat(signals.poll(100, TimeUnit.MILLISECONDS)).isNull();
        assertThat(head.join().getTransfer().getBytesReceived()).isLessThan(256 << 10);
        subscription.join().cancel();
        call.join();
        server.awaitAllClosed();
        assertThat(signals).isEmpty();
    }

    @Test
    void truncatedBodyFailsSubscriberAndCall() {
        var call = subscribe("/cut", ResponsePublisher::lines, line -> {});
        subscription.join().request(5);
        assertThat(kindOf(call)).isEqualTo(HttpException.Kind.CONNECTION_LOST);
        assertThat(signals).singleElement().isInstanceOf(HttpException.class);
    }

    @Test
    void demandMustBePositive() {
        var call = subscribe("/endless", ResponsePublisher::lines, signals::add);
        subscription.join().request(0);
        assertThat(failureOf(call)).isInstanceOf(IllegalArgumentException.class);
        assertThat(signals).singleElement().isInstanceOf(IllegalArgumentException.class);
    }

    @Test
    void subscriberThatThrowsHearsNoMore() {
        var call = subscribe("/endless", ResponsePublisher::lines, line -> {
            throw new IllegalStateException("mine");
        });
        subscription.join().request(5);
        assertThat(failureOf(call)).hasMessage("mine");
        assertThat(signals).isEmpty();
    }

    @Test
    void cancellingTheCallTellsTheSubscriber() throws InterruptedException {
        var call = subscribe("/endless", ResponsePublisher::lines, signals::add);
        subscription.join();
        call.cancel(false);
        assertThat(signals.take()).isInstanceOf(IOException.class);
    }

    @Test
    void secondSubscriberIsRefused() throws InterruptedException {
        var call = subscribe("/endless", response -> {
            var publisher = ResponsePublisher.lines(response);
            publisher.subscribe(new Recorder<>(subscription::complete, signals::add, signals));
            return publisher;
        }, signals::add);
        assertThat(signals.take()).isInstanceOf(IllegalStateException.class);
        call.cancel(false);
    }

    private <T> CompletableFuture<Void> subscribe(
            String path, Function<FutureResponse, ResponsePublisher<T>> publish, Consumer<T> onNext) {
        return client.streamAsync(new Request(server.url(path)), response -> {
            ResponsePublisher<T> publisher = publish.apply(response);
            publisher.subscribe(new Recorder<>(subscription::complete, onNext, signals));
            return publisher.completion();
        });
    }
}
