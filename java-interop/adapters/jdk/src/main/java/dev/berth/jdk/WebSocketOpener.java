package dev.berth.jdk;

import dev.berth.futures.FutureClient;
import dev.berth.futures.FutureWebSocket;
import dev.berth.futures.WebSocketBuilder;
import dev.berth.message.HttpException;
import dev.berth.message.Request;
import dev.berth.message.ResponseHead;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.WebSocket;
import java.net.http.WebSocketHandshakeException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The JDK's WebSocket builder, and the handshake that it describes. */
final class WebSocketOpener implements WebSocket.Builder {
    private final FutureClient client;
    private final Executor executor;
    private final OpenCalls calls;
    private final List<Map.Entry<String, String>> headers = new ArrayList<>();
    private List<String> protocols = List.of();
    private @Nullable Duration timeout;

    WebSocketOpener(FutureClient client, Executor executor, OpenCalls calls) {
        this.client = client;
        this.executor = executor;
        this.calls = calls;
    }

    @Override
    public WebSocket.Builder header(String name, String value) {
        headers.add(Map.entry(name, value));
        return this;
    }

    @Override
    public WebSocket.Builder connectTimeout(Duration value) {
        timeout = Objects.requireNonNull(value, "timeout");
        return this;
    }

    @Override
    public WebSocket.Builder subprotocols(String mostPreferred, String... lesserPreferred) {
        List<String> all = new ArrayList<>(List.of(mostPreferred));
        all.addAll(List.of(lesserPreferred));
        protocols = all;
        return this;
    }

    @Override
    public CompletableFuture<WebSocket> buildAsync(URI uri, WebSocket.Listener listener) {
        Objects.requireNonNull(uri, "uri");
        Objects.requireNonNull(listener, "listener");
        CompletableFuture<WebSocket> result = new CancellingFuture<>(executor);
        try {
            open(describe(uri), listener, result);
        } catch (IOException | IllegalArgumentException refusal) {
            result.completeExceptionally(new CompletionException(refusal));
        }
        return result;
    }

    /** The JDK's builder checks the URI, the headers and the timeout, as it does for its own handshake. */
    private HttpRequest describe(URI uri) {
        String scheme = String.valueOf(uri.getScheme()).toLowerCase(Locale.ROOT);
        if (!List.of("ws", "wss").contains(scheme) || uri.getHost() == null || uri.getRawFragment() != null) {
            throw new IllegalArgumentException("A WebSocket's URI has the scheme ws or wss, a host and no fragment");
        }
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create("http" + uri.toString().substring(2)));
        headers.forEach(header -> request.header(header.getKey(), header.getValue()));
        if (timeout != null) {
            request.timeout(timeout);
        }
        return request.build();
    }

    private void open(HttpRequest handshake, WebSocket.Listener listener, CompletableFuture<WebSocket> result)
            throws IOException {
        Request request = Requests.toBerth(handshake);
        CompletableFuture<ListenerFeed> feed = new CompletableFuture<>();
        Consumer<WebSocketBuilder> configure = settings -> settings.protocols(protocols).compress(false)
                .onPing(payload -> feed.thenAccept(it -> it.offerPing(payload)))
                .onPong(payload -> feed.thenAccept(it -> it.offerPong(payload)));
        WebSocketLifetime lifetime = new WebSocketLifetime(calls);
        try {
            CompletableFuture<FutureWebSocket> opening = client.openWebSocket(request, configure);
            lifetime.follow(opening);
            opening.thenAccept(opened -> {
                JdkWebSocket socket = new JdkWebSocket(opened, listener, executor, lifetime);
                feed.complete(socket.feed());
                executor.execute(socket::start);
                executor.execute(() -> result.complete(socket));
            });
        } catch (RuntimeException | Error failure) {
            lifetime.fail(failure);
            throw failure;
        }
        lifetime.onFailure(failure -> executor.execute(() ->
                result.completeExceptionally(new CompletionException(explain(failure, handshake)))));
        result.whenComplete((socket, failure) -> {
            if (!(socket instanceof JdkWebSocket)) {
                lifetime.fail(new IOException("The handshake was aborted", failure));
            }
        });
    }

    private static Throwable explain(Throwable failure, HttpRequest handshake) {
        if (failure instanceof HttpException) {
            HttpException refusal = (HttpException) failure;
            boolean isAnswer = refusal.getKind() == HttpException.Kind.STATUS
                    || refusal.getKind() == HttpException.Kind.PROTOCOL || Failures.proxyChallengeOf(refusal) != null;
            ResponseHead head = refusal.getResponse() == null ? refusal.getHead() : refusal.getResponse();
            if (isAnswer && head != null) {
                String body = refusal.getResponse() == null ? null : refusal.getResponse().text();
                HttpResponse<?> response = JdkResponse.of(handshake, head).withBody(body);
                return new WebSocketHandshakeException(response).initCause(refusal);
            }
        }
        return Failures.toJdk(failure);
    }
}
