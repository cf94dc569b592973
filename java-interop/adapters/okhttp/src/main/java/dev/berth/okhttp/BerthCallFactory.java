package dev.berth.okhttp;

import dev.berth.HttpClient;
import dev.berth.futures.FutureClient;
import dev.berth.message.AttributeKey;
import java.util.Objects;
import okhttp3.Call;
import okhttp3.Request;
import okhttp3.WebSocket;
import okhttp3.WebSocketListener;

/**
 * Stands in for an {@code OkHttpClient} wherever a {@link Call.Factory} or a {@link WebSocket.Factory} is taken. It is
 * safe to share between threads, and needs no closing: it serves until its client is closed.
 *
 * <p>The client's settings and interceptors apply, and none of OkHttp's. A failure has the type that OkHttp would give
 * it, with Berth's {@code HttpException} as its cause. As with OkHttp, whoever gets a response must close it.
 * The client's {@code timeout} is what each {@code Call.timeout()} starts as.
 */
public final class BerthCallFactory implements Call.Factory, WebSocket.Factory {
    /** The OkHttp request that a Berth request was made from, so that an interceptor or listener can read its tags. */
    public static final AttributeKey<Request> REQUEST = new AttributeKey<>(Request.class, "okhttp3.Request");

    private final FutureClient client;
    private final Calls calls;

    private BerthCallFactory(FutureClient client) {
        this.client = client;
        calls = new Calls(client);
    }

    /** A factory whose calls {@code client} makes. */
    public static BerthCallFactory of(FutureClient client) {
        return new BerthCallFactory(Objects.requireNonNull(client, "client"));
    }

    /** A factory whose calls the Kotlin {@code client} makes. */
    public static BerthCallFactory of(HttpClient client) {
        return of(FutureClient.of(Objects.requireNonNull(client, "client")));
    }

    /** A call that has not started. Once enqueued, it holds no thread while it waits for a slot or a response. */
    @Override
    public Call newCall(Request request) {
        return new BerthCall(calls, Objects.requireNonNull(request, "request"));
    }

    /**
     * Starts to open a WebSocket, and tells {@code listener} of one event at a time, on the client's executor.
     *
     * @throws IllegalArgumentException if {@code request} is not a GET
     */
    @Override
    public WebSocket newWebSocket(Request request, WebSocketListener listener) {
        if (!request.method().equals("GET")) {
            throw new IllegalArgumentException("Request must be GET: " + request.method());
        }
        BerthWebSocket socket = new BerthWebSocket(request, Objects.requireNonNull(listener, "listener"));
        socket.connect(client);
        return socket;
    }
}
