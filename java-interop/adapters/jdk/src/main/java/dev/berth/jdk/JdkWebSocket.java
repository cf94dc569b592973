package dev.berth.jdk;

import dev.berth.futures.FutureWebSocket;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.http.WebSocket;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The JDK's WebSocket on Berth's. This half sends; {@link ListenerFeed} receives. */
final class JdkWebSocket implements WebSocket {
    /** RFC 6455 §7.4 leaves these to servers, or to the implementation. */
    private static final Set<Integer> NOT_FOR_CALLERS = Set.of(1002, 1003, 1007, 1009, 1010, 1012, 1013);
    private static final int MAX_REASON_BYTES = 123;
    private static final int MAX_CONTROL_BYTES = 125;

    private final FutureWebSocket socket;
    private final WebSocketLifetime lifetime;
    private final ListenerFeed feed;
    private final AtomicBoolean isSending = new AtomicBoolean();
    private final AtomicBoolean isOutputClosed = new AtomicBoolean();

    // The parts of a message so far. They belong to whoever has set isSending.
    private @Nullable StringBuilder text;
    private @Nullable ByteArrayOutputStream bytes;

    JdkWebSocket(FutureWebSocket socket, Listener listener, Executor executor, WebSocketLifetime lifetime) {
        this.socket = socket;
        this.lifetime = lifetime;
        feed = new ListenerFeed(socket, this, listener, executor, lifetime);
    }

    void start() {
        lifetime.onFailure(failure -> isOutputClosed.set(true));
        lifetime.onEnd(() -> isOutputClosed.set(true));
        feed.start();
    }

    ListenerFeed feed() {
        return feed;
    }

    @Override
    public CompletableFuture<WebSocket> sendText(CharSequence data, boolean last) {
        Objects.requireNonNull(data, "data");
        return sendAlone(() -> {
            requireFinished(bytes, "binary");
            if (!last) {
                text = (text == null ? new StringBuilder() : text).append(data);
                return CompletableFuture.completedFuture(null);
            }
            CharSequence whole = text == null ? data : text.append(data);
            text = null;
            return socket.send(whole.toString());
        });
    }

    @Override
    public CompletableFuture<WebSocket> sendBinary(ByteBuffer data, boolean last) {
        Objects.requireNonNull(data, "data");
        return sendAlone(() -> {
            requireFinished(text, "text");
            byte[] part = new byte[data.remaining()];
            data.get(part);
            if (last && bytes == null) {
                return socket.send(part);
            }
            ByteArrayOutputStream parts = bytes == null ? new ByteArrayOutputStream() : bytes;
            parts.writeBytes(part);
            bytes = last ? null : parts;
            return last ? socket.send(parts.toByteArray()) : CompletableFuture.completedFuture(null);
        });
    }

    @Override
    public CompletableFuture<WebSocket> sendPing(ByteBuffer message) {
        // Berth's ping ends with its answer, which the JDK's must not wait for.
        return sendControlFrame(message, payload -> {
            socket.ping(payload);
            return CompletableFuture.completedFuture(null);
        });
    }

    @Override
    public CompletableFuture<WebSocket> sendPong(ByteBuffer message) {
        return sendControlFrame(message, socket::pong);
    }

    @Override
    public CompletableFuture<WebSocket> sendClose(int code, String reason) {
        if (!mayBeSent(code, Objects.requireNonNull(reason, "reason"))) {
            return failed(new IllegalArgumentException("A client may not close with " + code + " and this reason"));
        }
        return isOutputClosed.getAndSet(true) ? failed(outputClosed()) : present(socket.close(code, reason), () -> {});
    }

    @Override
    public void request(long count) {
        feed.request(count);
    }

    @Override
    public String getSubprotocol() {
        return Objects.requireNonNullElse(socket.getProtocol(), "");
    }

    @Override
    public boolean isOutputClosed() {
        return isOutputClosed.get();
    }

    @Override
    public boolean isInputClosed() {
        return feed.hasEnded();
    }

    @Override
    public void abort() {
        isOutputClosed.set(true);
        feed.stop();
        lifetime.fail(new IOException("The WebSocket was aborted"));
    }

    private CompletableFuture<WebSocket> sendAlone(Supplier<CompletableFuture<?>> send) {
        if (isOutputClosed()) {
            return failed(outputClosed());
        }
        if (isSending.getAndSet(true)) {
            return failed(new IllegalStateException("An earlier send is still under way"));
        }
        try {
            return present(send.get(), () -> isSending.set(false));
        } catch (RuntimeException refusal) {
            isSending.set(false);
            return failed(refusal);
        }
    }

    private CompletableFuture<WebSocket> sendControlFrame(
            ByteBuffer message, Function<byte[], CompletableFuture<?>> send) {
        if (message.remaining() > MAX_CONTROL_BYTES) {
            return failed(new IllegalArgumentException("A ping or pong may have " + MAX_CONTROL_BYTES + " bytes"));
        }
        byte[] payload = new byte[message.remaining()];
        message.get(payload);
        return isOutputClosed() ? failed(outputClosed()) : present(send.apply(payload), () -> {});
    }

    private CompletableFuture<WebSocket> present(CompletableFuture<?> sending, Runnable first) {
        CompletableFuture<WebSocket> result = sending.newIncompleteFuture();
        sending.whenComplete((none, failure) -> {
            first.run();
            if (failure == null) {
                result.complete(this);
            } else {
                result.completeExceptionally(new CompletionException(Failures.toJdk(failure)));
            }
        });
        return result;
    }

    private static boolean mayBeSent(int code, String reason) {
        boolean isDefined = code >= 1000 && code <= 1003 || code >= 1007 && code <= 1014 || code >= 3000 && code < 5000;
        return isDefined && !NOT_FOR_CALLERS.contains(code) && StandardCharsets.UTF_8.newEncoder().canEncode(reason)
                && reason.getBytes(StandardCharsets.UTF_8).length <= MAX_REASON_BYTES;
    }

    private static void requireFinished(@Nullable Object parts, String type) {
        if (parts != null) {
            throw new IllegalStateException("A " + type + " message is still unfinished");
        }
    }

    private static IOException outputClosed() {
        return new IOException("The WebSocket's output is closed");
    }

    private static CompletableFuture<WebSocket> failed(Throwable failure) {
        return CompletableFuture.failedFuture(new CompletionException(failure));
    }
}
