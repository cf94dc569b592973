package dev.berth.futures;

import dev.berth.EffectiveSettings;
import dev.berth.HttpClient;
import dev.berth.bridge.Bridge;
import dev.berth.download.Download;
import dev.berth.dump.ClientDump;
import dev.berth.engine.Exchange;
import dev.berth.futures.internal.CallFuture;
import dev.berth.futures.internal.CallbackExecutor;
import dev.berth.futures.internal.QueuedProgress;
import dev.berth.futures.internal.UserCode;
import dev.berth.message.HttpException;
import dev.berth.message.Request;
import dev.berth.message.Response;
import dev.berth.message.Url;
import dev.berth.pool.HostUsage;
import dev.berth.sse.ServerSentEvent;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import kotlin.Unit;
import kotlinx.coroutines.flow.Flow;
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
    private final CallbackExecutor callbacks;
    private final boolean ownsCallbacks;
    private final BlockingCalls blocking;

    FutureClient(HttpClient client, CallbackExecutor callbacks, boolean ownsCallbacks) {
        this.client = client;
        this.callbacks = callbacks;
        this.ownsCallbacks = ownsCallbacks;
        blocking = new BlockingCalls(callbacks);
    }

    /** A builder with the defaults, which need no change. */
    public static ClientBuilder builder() {
        return new ClientBuilder();
    }

    /**
     * A view of a Kotlin client, with its settings, slots and connections. Closing the view fails the view's own calls
     * and leaves {@code client} open. Closing {@code client} closes the view.
     */
    public static FutureClient of(HttpClient client) {
        return new FutureClient(Bridge.viewOf(client), new CallbackExecutor(null, false), true);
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

    /** Starts a GET of {@code url}, which may be relative to {@code baseUrl}, for the methods that take a request. */
    public RequestBuilder request(String url) {
        return RequestBuilder.from(requestTo(url, "GET"));
    }

    /** Sends {@code request} and reads the whole response into memory. */
    public CompletableFuture<Response> send(Request request) {
        Request ready = QueuedProgress.applyTo(request, callbacks);
        return CallFuture.of(callbacks, caller -> client.send(ready, caller));
    }

    /** Sends a request with any method. */
    public CompletableFuture<Response> send(String url, String method) {
        return send(requestTo(url, method));
    }

    /** Sends a request with any method, as {@code configure} describes it. */
    public CompletableFuture<Response> send(String url, String method, Consumer<RequestBuilder> configure) {
        return send(RequestBuilder.from(requestTo(url, method)).build(configure));
    }

    /** Sends a request with any method to a URL that is already parsed, as {@code configure} describes it. */
    public CompletableFuture<Response> send(Url url, String method, Consumer<RequestBuilder> configure) {
        return send(RequestBuilder.from(new Request(url, method)).build(configure));
    }

    /** Sends a GET to a URL that is already parsed, such as a link that was resolved. */
    public CompletableFuture<Response> get(Url url) {
        return send(new Request(url));
    }

    /** As {@link #get(Url)}, as {@code configure} describes it. */
    public CompletableFuture<Response> get(Url url, Consumer<RequestBuilder> configure) {
        return send(url, "GET", configure);
    }

    /** Sends a GET. */
    public CompletableFuture<Response> get(String url) {
        return send(url, "GET");
    }

    /** Sends a GET as {@code configure} describes it. */
    public CompletableFuture<Response> get(String url, Consumer<RequestBuilder> configure) {
        return send(url, "GET", configure);
    }

    /** Sends a HEAD. */
    public CompletableFuture<Response> head(String url) {
        return send(url, "HEAD");
    }

    /** Sends a HEAD as {@code configure} describes it. */
    public CompletableFuture<Response> head(String url, Consumer<RequestBuilder> configure) {
        return send(url, "HEAD", configure);
    }

    /** As {@link #head(String)}, to a URL that is already parsed. */
    public CompletableFuture<Response> head(Url url) {
        return send(new Request(url, "HEAD"));
    }

    /** As {@link #head(String, Consumer)}, to a URL that is already parsed. */
    public CompletableFuture<Response> head(Url url, Consumer<RequestBuilder> configure) {
        return send(url, "HEAD", configure);
    }

    /** Sends a POST. */
    public CompletableFuture<Response> post(String url) {
        return send(url, "POST");
    }

    /** Sends a POST as {@code configure} describes it. */
    public CompletableFuture<Response> post(String url, Consumer<RequestBuilder> configure) {
        return send(url, "POST", configure);
    }

    /** As {@link #post(String)}, to a URL that is already parsed. */
    public CompletableFuture<Response> post(Url url) {
        return send(new Request(url, "POST"));
    }

    /** As {@link #post(String, Consumer)}, to a URL that is already parsed. */
    public CompletableFuture<Response> post(Url url, Consumer<RequestBuilder> configure) {
        return send(url, "POST", configure);
    }

    /** Sends a PUT. */
    public CompletableFuture<Response> put(String url) {
        return send(url, "PUT");
    }

    /** Sends a PUT as {@code configure} describes it. */
    public CompletableFuture<Response> put(String url, Consumer<RequestBuilder> configure) {
        return send(url, "PUT", configure);
    }

    /** As {@link #put(String)}, to a URL that is already parsed. */
    public CompletableFuture<Response> put(Url url) {
        return send(new Request(url, "PUT"));
    }

    /** As {@link #put(String, Consumer)}, to a URL that is already parsed. */
    public CompletableFuture<Response> put(Url url, Consumer<RequestBuilder> configure) {
        return send(url, "PUT", configure);
    }

    /** Sends a PATCH. */
    public CompletableFuture<Response> patch(String url) {
        return send(url, "PATCH");
    }

    /** Sends a PATCH as {@code configure} describes it. */
    public CompletableFuture<Response> patch(String url, Consumer<RequestBuilder> configure) {
        return send(url, "PATCH", configure);
    }

    /** As {@link #patch(String)}, to a URL that is already parsed. */
    public CompletableFuture<Response> patch(Url url) {
        return send(new Request(url, "PATCH"));
    }

    /** As {@link #patch(String, Consumer)}, to a URL that is already parsed. */
    public CompletableFuture<Response> patch(Url url, Consumer<RequestBuilder> configure) {
        return send(url, "PATCH", configure);
    }

    /** Sends a DELETE. */
    public CompletableFuture<Response> delete(String url) {
        return send(url, "DELETE");
    }

    /** Sends a DELETE as {@code configure} describes it. */
    public CompletableFuture<Response> delete(String url, Consumer<RequestBuilder> configure) {
        return send(url, "DELETE", configure);
    }

    /** As {@link #delete(String)}, to a URL that is already parsed. */
    public CompletableFuture<Response> delete(Url url) {
        return send(new Request(url, "DELETE"));
    }

    /** As {@link #delete(String, Consumer)}, to a URL that is already parsed. */
    public CompletableFuture<Response> delete(Url url, Consumer<RequestBuilder> configure) {
        return send(url, "DELETE", configure);
    }

    /** Sends an OPTIONS. */
    public CompletableFuture<Response> options(String url) {
        return send(url, "OPTIONS");
    }

    /** Sends an OPTIONS as {@code configure} describes it. */
    public CompletableFuture<Response> options(String url, Consumer<RequestBuilder> configure) {
        return send(url, "OPTIONS", configure);
    }

    /** As {@link #options(String)}, to a URL that is already parsed. */
    public CompletableFuture<Response> options(Url url) {
        return send(new Request(url, "OPTIONS"));
    }

    /** As {@link #options(String, Consumer)}, to a URL that is already parsed. */
    public CompletableFuture<Response> options(Url url, Consumer<RequestBuilder> configure) {
        return send(url, "OPTIONS", configure);
    }

    /**
     * Gives {@code handler} the response once its head is in, on the executor, where it may block. The body is
     * released when the handler returns. Ending the future from outside interrupts the handler.
     */
    public <T extends @Nullable Object> CompletableFuture<T> stream(Request request, ResponseHandler<T> handler) {
        Objects.requireNonNull(handler, "handler");
        return streamAsync(request, response -> CompletableFuture.completedFuture(handler.handle(response)));
    }

    /** As {@link #stream(Request, ResponseHandler)}, with a plain GET. */
    public <T extends @Nullable Object> CompletableFuture<T> stream(String url, ResponseHandler<T> handler) {
        return stream(requestTo(url, "GET"), handler);
    }

    /** As {@link #stream(Request, ResponseHandler)}, with a plain GET of a URL that is already parsed. */
    public <T extends @Nullable Object> CompletableFuture<T> stream(Url url, ResponseHandler<T> handler) {
        return stream(new Request(url), handler);
    }

    /** As {@link #streamAsync(Request, ResponseHandler)}, with a plain GET. */
    public <T extends @Nullable Object> CompletableFuture<T> streamAsync(
            String url, ResponseHandler<? extends CompletionStage<T>> handler) {
        return streamAsync(requestTo(url, "GET"), handler);
    }

    /** As {@code stream}, but the body is released when the stage that {@code handler} returns has completed. */
    public <T extends @Nullable Object> CompletableFuture<T> streamAsync(
            Request request, ResponseHandler<? extends CompletionStage<T>> handler) {
        Request ready = QueuedProgress.applyTo(request, callbacks);
        Objects.requireNonNull(handler, "handler");
        return CallFuture.of(callbacks, caller -> client.<T>stream(ready, (response, block) -> {
            FutureResponse streamed = new FutureResponse(response, callbacks);
            return FutureKt.await(UserCode.<T>start(callbacks, () -> handler.handle(streamed)), block);
        }, caller));
    }

    /**
     * As {@code stream}, for a response that must outlive any handler. <b>Its holder must close it</b>, since it keeps
     * a slot and a connection until then or until its body ends. One that arrives after a cancellation is closed.
     */
    public CompletableFuture<FutureResponse> openStream(Request request) {
        Request ready = QueuedProgress.applyTo(request, callbacks);
        return FutureResponse.of(callbacks, caller -> client.openStream(ready, caller));
    }

    /** Takes a slot and a connection, and sends nothing yet. No redirect is followed. Close the exchange. */
    public CompletableFuture<FutureExchange> connect(Request request) {
        Request ready = QueuedProgress.applyTo(request, callbacks);
        return CallFuture.<Exchange, FutureExchange>of(
                callbacks,
                caller -> client.connect(ready, caller),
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
     * @throws java.io.InterruptedIOException if the thread is interrupted, which aborts the call. The flag stays set
     */
    public Response execute(Request request) throws IOException {
        Request ready = QueuedProgress.applyTo(request, callbacks);
        return blocking.run(ready, caller -> client.send(ready, caller));
    }

    /** As {@code stream}, but blocks as {@link #execute(Request)} does, and runs the handler on this thread. */
    public <T extends @Nullable Object> T execute(Request request, ResponseHandler<T> handler) throws IOException {
        Objects.requireNonNull(handler, "handler");
        Request ready = QueuedProgress.applyTo(request, callbacks);
        return blocking.stream(client, ready, handler);
    }

    /** Saves what a GET of {@code url} gives as {@code file}; see {@link #download(Request, Path, Consumer)}. */
    public CompletableFuture<Download> download(String url, Path file) {
        return download(requestTo(url, "GET"), file);
    }

    /** As {@link #download(Request, Path, Consumer)}, with the defaults. */
    public CompletableFuture<Download> download(Request request, Path file) {
        return download(request, file, defaults -> {});
    }

    /**
     * Saves the response's body as {@code file}, byte for byte as served. It is written beside the file and renamed
     * when whole, so an existing file is never harmed. After a failure, cancellation or crash, the next download of
     * the same URL to the same file goes on from what was fetched. A status other than 2xx fails the call.
     */
    public CompletableFuture<Download> download(Request request, Path file, Consumer<DownloadBuilder> configure) {
        Request ready = QueuedProgress.applyTo(request, callbacks);
        return CallFuture.of(callbacks, DownloadBuilder.prepare(client, ready, file, configure));
    }

    /** As {@link #download(String, Path)}, but blocks as {@link #execute(Request)} does. */
    public Download executeDownload(String url, Path file) throws IOException {
        return executeDownload(requestTo(url, "GET"), file, defaults -> {});
    }

    /** As {@link #download(Request, Path, Consumer)}, but blocks as {@link #execute(Request)} does. */
    public Download executeDownload(Request request, Path file, Consumer<DownloadBuilder> configure)
            throws IOException {
        Request ready = QueuedProgress.applyTo(request, callbacks);
        return blocking.run(ready, DownloadBuilder.prepare(client, ready, file, configure));
    }

    /** As {@link #webSocket(Request, Consumer, WebSocketHandler)}, with a plain request and the defaults. */
    public <T extends @Nullable Object> CompletableFuture<T> webSocket(String url, WebSocketHandler<T> handler) {
        return webSocket(requestTo(url, "GET"), handler);
    }

    /** As {@link #webSocket(Request, Consumer, WebSocketHandler)}, with the defaults. */
    public <T extends @Nullable Object> CompletableFuture<T> webSocket(Request request, WebSocketHandler<T> handler) {
        return webSocket(request, defaults -> {}, handler);
    }

    /**
     * Opens a WebSocket and gives it to {@code handler} on the executor, where it may block. The request's timeout
     * covers the handshake alone. The connection ends with the handler: with code 1000 if that returns, 1011 if it
     * throws, and 1001 if the future is ended from outside, which also interrupts the handler.
     */
    public <T extends @Nullable Object> CompletableFuture<T> webSocket(
            Request request, Consumer<WebSocketBuilder> configure, WebSocketHandler<T> handler) {
        Objects.requireNonNull(handler, "handler");
        return webSocketAsync(request, configure, socket -> CompletableFuture.completedFuture(handler.handle(socket)));
    }

    /** As {@link #webSocketAsync(Request, Consumer, WebSocketHandler)}, with a plain request and the defaults. */
    public <T extends @Nullable Object> CompletableFuture<T> webSocketAsync(
            String url, WebSocketHandler<? extends CompletionStage<T>> handler) {
        return webSocketAsync(requestTo(url, "GET"), defaults -> {}, handler);
    }

    /** As {@code webSocket}, but the connection ends when the stage that {@code handler} returns has completed. */
    public <T extends @Nullable Object> CompletableFuture<T> webSocketAsync(
            Request request, Consumer<WebSocketBuilder> configure,
            WebSocketHandler<? extends CompletionStage<T>> handler) {
        Request ready = QueuedProgress.applyTo(request, callbacks);
        return CallFuture.of(callbacks, WebSocketBuilder.<T>prepare(client, ready, configure, handler));
    }

    /** As {@link #openWebSocket(Request, Consumer)}, with the defaults. */
    public CompletableFuture<FutureWebSocket> openWebSocket(Request request) {
        return openWebSocket(request, defaults -> {});
    }

    /**
     * As {@code webSocket}, for a socket that must outlive any handler. <b>Its holder must close or abort it</b>,
     * unless it fails or the server closes. One that arrives after a cancellation is aborted.
     */
    public CompletableFuture<FutureWebSocket> openWebSocket(Request request, Consumer<WebSocketBuilder> configure) {
        return WebSocketBuilder.open(client, QueuedProgress.applyTo(request, callbacks), configure, callbacks);
    }

    /** As {@link #events(Request, Consumer, Consumer)}, with a plain GET and the defaults. */
    public CompletableFuture<@Nullable Void> events(String url, Consumer<? super ServerSentEvent> action) {
        return events(requestTo(url, "GET"), action);
    }

    /** As {@link #events(Request, Consumer, Consumer)}, with the defaults. */
    public CompletableFuture<@Nullable Void> events(Request request, Consumer<? super ServerSentEvent> action) {
        return events(request, defaults -> {}, action);
    }

    /**
     * Gives {@code action} each server-sent event in turn, on the executor, and reads no faster than that. It
     * reconnects until the server answers 204, unless the request is not safe to repeat. End the future to stop it.
     */
    public CompletableFuture<@Nullable Void> events(
            Request request, Consumer<EventStreamBuilder> configure, Consumer<? super ServerSentEvent> action) {
        Objects.requireNonNull(action, "action");
        return CallFuture.ofVoid(callbacks, UserCode.forEach(callbacks, eventFlow(request, configure), action));
    }

    /** What this client's calls go by, unless a request says otherwise. */
    public EffectiveSettings effectiveSettings() {
        return client.getEffectiveSettings();
    }

    /** Runs tasks where this client's callbacks run, and never within {@code execute} itself. They may block. */
    public Executor executor() {
        return callbacks;
    }

    /** Closes parked connections now and busy ones after their calls, and forgets DNS answers. It only signals. */
    public void evictAll() {
        client.evictAll();
    }

    /** What the pool has going with each origin, such as {@code https://example.org}. Idle origins are left out. */
    public Map<String, HostUsage> snapshot() {
        return client.snapshot();
    }

    /** Each call in flight or waiting, and the state of each instance and origin. It holds no secrets. */
    public ClientDump dump() {
        return client.dump();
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

    /**
     * Refuses new calls, lets those in flight finish for up to {@code grace}, and then does what {@link #close} does.
     * The future completes when the sockets and threads are gone, or 5 s later if user code is holding a thread.
     */
    public CompletableFuture<@Nullable Void> shutdown(Duration grace) {
        CompletableFuture<@Nullable Void> done = new CompletableFuture<>();
        Bridge.shutdown(client, grace, ownsCallbacks ? callbacks.pool() : null, () -> done.complete(null));
        return done;
    }

    CallbackExecutor callbacks() {
        return callbacks;
    }

    Flow<ServerSentEvent> eventFlow(Request request, Consumer<EventStreamBuilder> configure) {
        return EventStreamBuilder.prepare(client, QueuedProgress.applyTo(request, callbacks), configure);
    }

    private Request requestTo(String url, String method) {
        return client.request(url, method, null);
    }
}
