package dev.berth.futures;

import dev.berth.HttpClient;
import dev.berth.bridge.Bridge;
import dev.berth.futures.internal.CallFuture;
import dev.berth.futures.internal.CallbackExecutor;
import dev.berth.futures.internal.SuspendingCall;
import dev.berth.futures.internal.UserCode;
import dev.berth.message.Request;
import dev.berth.websocket.WebSocket;
import dev.berth.websocket.WebSocketSettings;
import dev.berth.websocket.WebSockets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import kotlin.Unit;
import kotlinx.coroutines.future.FutureKt;
import org.jspecify.annotations.Nullable;

/** What a WebSocket has beside the settings of its request. {@code ChronoUnit.FOREVER} turns a duration off. */
public final class WebSocketBuilder {
    private final List<Consumer<WebSocketSettings>> changes = new ArrayList<>();

    private WebSocketBuilder() {}

    /** The subprotocols to offer, best first. The server may choose one or none. Default: none. */
    public WebSocketBuilder protocols(List<String> value) {
        List<String> copy = new ArrayList<>(value);
        return set(settings -> settings.setProtocols(copy));
    }

    /** Whether permessage-deflate (RFC 7692) is offered. Default: true. */
    public WebSocketBuilder compress(boolean value) {
        return set(settings -> settings.setCompress(value));
    }

    /** The largest message to receive, counted after inflating. Default: 16 MiB. */
    public WebSocketBuilder maxMessageBytes(int value) {
        return set(settings -> settings.setMaxMessageBytes(value));
    }

    /** The most frames that one received message may come in. Default: 65,536. */
    public WebSocketBuilder maxFragments(int value) {
        return set(settings -> settings.setMaxFragments(value));
    }

    /** The time between keep-alive pings. Default: 30 s. */
    public WebSocketBuilder pingInterval(Duration value) {
        return set(settings -> settings.setPingInterval(value));
    }

    /** How long the server may show no sign of life after a ping. Default: 30 s. */
    public WebSocketBuilder pongTimeout(Duration value) {
        return set(settings -> settings.setPongTimeout(value));
    }

    /** The longest wait for the close handshake. Default: 5 s. */
    public WebSocketBuilder closeTimeout(Duration value) {
        return set(settings -> settings.setCloseTimeout(value));
    }

    /**
     * Is given the payload of each ping, in its turn among the messages, while one is being received. The ping is
     * answered all the same. It runs in the engine: never block. Default: none.
     */
    public WebSocketBuilder onPing(Consumer<byte[]> value) {
        return set(settings -> settings.setOnPing(value));
    }

    /** As {@link #onPing}, for each pong but those that answer the keep-alive pings. */
    public WebSocketBuilder onPong(Consumer<byte[]> value) {
        return set(settings -> settings.setOnPong(value));
    }

    /** Runs {@code configure} and checks its settings now, on the caller's thread. */
    static <T extends @Nullable Object> SuspendingCall<T> prepare(
            HttpClient client, Request request, Consumer<WebSocketBuilder> configure,
            WebSocketHandler<? extends CompletionStage<T>> handler) {
        WebSocketBuilder builder = checked(request, settings -> {
            Objects.requireNonNull(handler, "handler");
            configure.accept(settings);
        });
        return caller -> WebSockets.<T>webSocket(client, request, builder::applyTo, (socket, block) -> {
            CallbackExecutor callbacks = CallbackExecutor.of(block);
            FutureWebSocket opened = new FutureWebSocket(socket, callbacks);
            var handling = UserCode.<T>start(callbacks, () -> handler.handle(opened));
            UserCode.onCancel(handling, () -> callbacks.execute(opened::stopReceiving));
            return FutureKt.await(handling, block);
        }, caller);
    }

    static CompletableFuture<FutureWebSocket> open(
            HttpClient client, Request request, Consumer<WebSocketBuilder> configure, CallbackExecutor callbacks) {
        WebSocketBuilder builder = checked(request, configure);
        return CallFuture.<WebSocket, FutureWebSocket>of(
                callbacks,
                caller -> WebSockets.openWebSocket(client, request, builder::applyTo, caller),
                socket -> new FutureWebSocket(socket, callbacks),
                unclaimed -> {
                    if (unclaimed != null) {
                        unclaimed.abort();
                    }
                });
    }

    private static WebSocketBuilder checked(Request request, Consumer<WebSocketBuilder> configure) {
        WebSocketBuilder builder = new WebSocketBuilder();
        try {
            configure.accept(builder);
            Bridge.checkWebSocket(request, builder::applyTo);
        } catch (Throwable failure) {
            RequestBuilder.abandon(request);
            throw failure;
        }
        return builder;
    }

    private WebSocketBuilder set(Consumer<WebSocketSettings> change) {
        changes.add(change);
        return this;
    }

    private Unit applyTo(WebSocketSettings settings) {
        changes.forEach(change -> change.accept(settings));
        return Unit.INSTANCE;
    }
}
