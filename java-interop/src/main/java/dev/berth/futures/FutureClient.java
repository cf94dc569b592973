package dev.berth.futures;

import dev.berth.HttpClient;
import dev.berth.engine.Exchange;
import dev.berth.message.HttpException;
import dev.berth.message.Request;
import dev.berth.message.Response;
import dev.berth.message.StreamedResponse;
import dev.berth.pool.HostUsage;
import java.io.IOException;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import kotlin.Unit;
import kotlinx.coroutines.future.FutureKt;
import org.jspecify.annotations.Nullable;

/**
 * An HTTP client, safe to share between threads. Make one and keep it.
 *
 * <p>A future fails with the {@link HttpException} itself; a 4xx or 5xx is a response. Ending a future from outside,
 * by {@code cancel}, {@code orTimeout} or {@code complete}, aborts its call. Ending a stage derived from it does not.
 * A bad URL, header or setting throws {@link IllegalArgumentException} at once.
 */
public final class FutureClient implements AutoCloseable {
    private final HttpClient client;
    private final Callbacks callbacks;
    private final boolean ownsCallbacks;

    FutureClient(HttpClient client, Callbacks callbacks, boolean ownsCallbacks) {
        this.client = client;
        this.callbacks = callbacks;
        this.ownsCallbacks = ownsCallbacks;
    }

    /** A builder with the defaults, which need no change. */
    public static ClientBuilder builder() {
        return new ClientBuilder();
    }

    /** A client with these settings changed, which shares this one's slots, connections, threads and executor. */
    public FutureClient derive(Consumer<ClientSettingsBuilder<?>> configure) {
        ClientSettingsBuilder<?> changes = new ClientSettingsBuilder.Derived();
        configure.accept(changes);
        HttpClient derived = client.derive(settings -> {
            changes.applyTo(settings, callbacks);
            return Unit.INSTANCE;
        });
        return new FutureClient(derived, callbacks, false);
    }

    /** Sends {@code request} and reads the whole response into memory. */
    public CompletableFuture<Response> send(Request request) {
        Objects.requireNonNull(request, "request");
        return CallFuture.of(callbacks, caller -> client.send(request, caller));
    }

    /** Sends a request with any method. */
    public CompletableFuture<Response> send(String method, String url) {
        return send(new Request(url, method));
    }

    /** Sends a request with any method, as {@code configure} describes it. */
    public CompletableFuture<Response> send(String method, String url, Consumer<RequestBuilder> configure) {
        RequestBuilder request = RequestBuilder.from(new Request(url, method));
        configure.accept(request);
        return send(request.build());
    }

    /** Sends a GET. */
    public CompletableFuture<Response> get(String url) {
        return send(new Request(url, "GET"));
    }

    /** Sends a GET as {@code configure} describes it. */
    public CompletableFuture<Response> get(String url, Consumer<RequestBuilder> configure) {
        return send("GET", url, configure);
    }

    /** Sends a HEAD. */
    public CompletableFuture<Response> head(String url) {
        return send(new Request(url, "HEAD"));
    }

    /** Sends a HEAD as {@code configure} describes it. */
    public CompletableFuture<Response> head(String url, Consumer<RequestBuilder> configure) {
        return send("HEAD", url, configure);
    }

    /** Sends a POST. */
    public CompletableFuture<Response> post(String url) {
        return send(new Request(url, "POST"));
    }

    /** Sends a POST as {@code configure} describes it. */
    public CompletableFuture<Response> post(String url, Consumer<RequestBuilder> configure) {
        return send("POST", url, configure);
    }

    /** Sends a PUT. */
    public CompletableFuture<Response> put(String url) {
        return send(new Request(url, "PUT"));
    }

    /** Sends a PUT as {@code configure} describes it. */
    public CompletableFuture<Response> put(String url, Consumer<RequestBuilder> configure) {
        return send("PUT", url, configure);
    }

    /** Sends a PATCH. */
    public CompletableFuture<Response> patch(String url) {
        return send(new Request(url, "PATCH"));
    }

    /** Sends a PATCH as {@code configure} describes it. */
    public CompletableFuture<Response> patch(String url, Consumer<RequestBuilder> configure) {
        return send("PATCH", url, configure);
    }

    /** Sends a DELETE. */
    public CompletableFuture<Response> delete(String url) {
        return send(new Request(url, "DELETE"));
    }

    /** Sends a DELETE as {@code configure} describes it. */
    public CompletableFuture<Response> delete(String url, Consumer<RequestBuilder> configure) {
        return send("DELETE", url, configure);
    }

    /** Sends an OPTIONS. */
    public CompletableFuture<Response> options(String url) {
        return send(new Request(url, "OPTIONS"));
    }

    /** Sends an OPTIONS as {@code configure} describes it. */
    public CompletableFuture<Response> options(String url, Consumer<RequestBuilder> configure) {
        return send("OPTIONS", url, configure);
    }

    /**
     * Gives {@code handler} the response once its head is in, on the executor, where it may block. The body is
     * released when the handler returns. Ending the future from outside interrupts the handler.
     */
    public <T extends @Nullable Object> CompletableFuture<T> stream(Request request, ResponseHandler<T> handler) {
        Objects.requireNonNull(handler, "handler");
        return streamAsync(request, response -> CompletableFuture.completedFuture(handler.handle(response)));
    }

    /** As {@link #stream}, but the body is released when the stage that {@code handler} returns has completed. */
    public <T extends @Nullable Object> CompletableFuture<T> streamAsync(
            Request request, ResponseHandler<? extends CompletionStage<T>> handler) {
        Objects.requireNonNull(request, "request");
        Objects.requireNonNull(handler, "handler");
        return CallFuture.of(callbacks, caller -> client.<T>stream(request, (response, block) -> {
            FutureResponse streamed = new FutureResponse(response, callbacks);
            return FutureKt.await(UserCode.<T>start(callbacks, () -> handler.handle(streamed)), block);
        }, caller));
    }

    /** Takes a slot and a connection, and sends nothing yet. No redirect is followed. Close the exchange. */
    public CompletableFuture<FutureExchange> connect(Request request) {
        Objects.requireNonNull(request, "request");
        return CallFuture.<Exchange, FutureExchange>of(
                callbacks,
                caller -> client.connect(request, caller),
                exchange -> new FutureExchange(exchange, callbacks),
                unclaimed -> {
                    if (unclaimed != null) {
                        unclaimed.close();
                    }
                });
    }

    /**
     * Sends {@code request} and blocks, holding no monitor, until the whole response is in memory.
     *
     * @throws HttpException if the call fails
     * @throws InterruptedIOException if the thread is interrupted, which aborts the call; the flag stays set
     */
    public Response execute(Request request) throws IOException {
        return Coroutine.runBlocking(callbacks, caller -> client.send(request, caller));
    }

    /** As {@link #stream}, but blocks as {@link #execute(Request)} does, and runs the handler on this thread. */
    public <T extends @Nullable Object> T execute(Request request, ResponseHandler<T> handler) throws IOException {
        Objects.requireNonNull(handler, "handler");
        Coroutine.requireNotInterrupted();
        CompletableFuture<StreamedResponse> head = new CompletableFuture<>();
        CompletableFuture<Unit> handled = new CompletableFuture<>();
        Coroutine<Unit> call = new Coroutine<>(callbacks, (none, failure) -> {
            if (failure != null) {
                head.completeExceptionally(failure);
            }
        });
        call.start(caller -> client.<Unit>stream(request, (response, block) -> {
            head.complete(response);
            return FutureKt.await(handled, block);
        }, caller));
        try {
            return handler.handle(new FutureResponse(call.await(head), callbacks));
        } catch (Throwable failure) {
            handled.completeExceptionally(failure);
            throw failure;
        } finally {
            handled.complete(Unit.INSTANCE);
            call.join();
        }
    }

    /** Closes parked connections now and busy ones after their calls, and forgets DNS answers. It only signals. */
    public void evictAll() {
        client.evictAll();
    }

    /** What the pool has going with each origin, such as {@code https://example.org}. Idle origins are left out. */
    public Map<String, HostUsage> snapshot() {
        return client.snapshot();
    }

    /**
     * Fails the calls in flight of this client and of those derived from it, and refuses new ones. Unless this client
     * is itself derived, it also closes all connections and stops all threads. It only signals.
     */
    @Override
    public void close() {
        client.close();
        if (ownsCallbacks) {
            callbacks.retire();
        }
    }
}
