package dev.berth.okhttp;

import dev.berth.futures.FutureClient;
import dev.berth.futures.FutureWebSocket;
import dev.berth.futures.RequestBuilder;
import dev.berth.message.HttpException;
import dev.berth.websocket.CloseStatus;
import dev.berth.websocket.WebSocketMessage;
import java.net.ProtocolException;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import okhttp3.Headers;
import okhttp3.Request;
import okhttp3.Response;
import okhttp3.WebSocket;
import okhttp3.WebSocketListener;
import okio.ByteString;
import org.jspecify.annotations.Nullable;

/** A WebSocket that holds no thread between events. Its listener's last event is one of onClosed and onFailure. */
final class BerthWebSocket implements WebSocket {
    private static final String PROTOCOL = "Sec-WebSocket-Protocol";
    private static final String EXTENSIONS = "Sec-WebSocket-Extensions";
    private static final String HANDSHAKE_PREFIX = "Sec-WebSocket-";

    private final Request request;
    private final WebSocketListener listener;
    private final Outbox outbox = new Outbox();
    private final CompletableFuture<@Nullable Void> cancellation = new CompletableFuture<>();
    private final long startedAtMillis = System.currentTimeMillis();

    /** A cancellation or failure does not wait for the event at hand, but the listener's last event must. */
    private final Lock listening = new ReentrantLock();
    private boolean hasOpened;
    private boolean hasEnded;

    BerthWebSocket(Request request, WebSocketListener listener) {
        this.request = request;
        this.listener = listener;
    }

    void connect(FutureClient client) {
        CompletableFuture<CloseStatus> session = start(client);
        cancellation.thenRun(() -> session.cancel(false));
        Callbacks.whenComplete(session, client.executor(), (status, failure) -> tell(() -> end(status, failure)));
    }

    @Override
    public Request request() {
        return request;
    }

    @Override
    public long queueSize() {
        return outbox.queuedBytes();
    }

    @Override
    public boolean send(String text) {
        return outbox.send(text);
    }

    @Override
    public boolean send(ByteString bytes) {
        return outbox.send(bytes.toByteArray());
    }

    @Override
    public boolean close(int code, @Nullable String reason) {
        return outbox.close(code, reason == null ? "" : reason);
    }

    @Override
    public void cancel() {
        outbox.shut();
        cancellation.complete(null);
    }

    private CompletableFuture<CloseStatus> start(FutureClient client) {
        if (request.header(EXTENSIONS) != null) {
            return Callbacks.failed(new ProtocolException("Request header not permitted: '" + EXTENSIONS + "'"));
        }
        try {
            RequestBuilder handshake = Requests.start(request);
            dev.berth.message.Headers.Builder offer = new dev.berth.message.Headers.Builder();
            Headers headers = request.headers();
            for (int index = 0; index < headers.size(); index++) {
                String name = headers.name(index);
                if (name.regionMatches(true, 0, HANDSHAKE_PREFIX, 0, HANDSHAKE_PREFIX.length())) {
                    offer.add(name, headers.value(index));
                } else {
                    handshake.addHeader(name, headers.value(index));
                }
            }
            return client.webSocketAsync(
                    handshake.build(), settings -> settings.protocols(offer.build().elements(PROTOCOL)), this::serve);
        } catch (IllegalArgumentException refusal) {
            return Callbacks.failed(Failures.translate(refusal));
        }
    }

    private CompletableFuture<CloseStatus> serve(FutureWebSocket socket) {
        outbox.open(socket);
        tell(() -> {
            hasOpened = true;
            listener.onOpen(this, Responses.of(request, socket.getHead(), new byte[0], startedAtMillis));
        });
        return socket.messages(message -> tell(() -> deliver(message)))
                .thenApply(none -> Objects.requireNonNull(socket.getCloseStatus()));
    }

    private void deliver(WebSocketMessage message) {
        if (message.isText()) {
            listener.onMessage(this, message.text());
        } else {
            listener.onMessage(this, ByteString.of(message.bytes()));
        }
    }

    private void end(@Nullable CloseStatus status, @Nullable Throwable failure) {
        hasEnded = true;
        if (status == null) {
            fail(Failures.originOf(Objects.requireNonNull(failure)));
            return;
        }
        try {
            listener.onClosing(this, status.getCode(), status.getReason());
        } catch (RuntimeException thrown) {
            fail(thrown);
            return;
        }
        outbox.shut();
        listener.onClosed(this, status.getCode(), status.getReason());
    }

    private void fail(Throwable failure) {
        outbox.shut();
        Response refusal = hasOpened ? null : Responses.refusalIn(failure, request, startedAtMillis);
        if (cancellation.isDone()) {
            listener.onFailure(this, Failures.canceled(failure), refusal);
        } else {
            // What the listener itself threw comes back to it as it is.
            listener.onFailure(this, failure instanceof HttpException ? Failures.translate(failure) : failure, refusal);
        }
    }

    private void tell(Runnable event) {
        listening.lock();
        try {
            if (!hasEnded) {
                event.run();
            }
        } finally {
            listening.unlock();
        }
    }
}
