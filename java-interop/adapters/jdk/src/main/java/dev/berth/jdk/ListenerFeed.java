package dev.berth.jdk;

import dev.berth.futures.FutureWebSocket;
import dev.berth.message.HttpException;
import dev.berth.websocket.CloseStatus;
import dev.berth.websocket.WebSocketMessage;
import java.net.http.WebSocket;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** Calls a WebSocket's listener on the executor: one call at a time, and a message only when one was asked for. */
final class ListenerFeed {
    /** RFC 6455 §7.1.5. */
    private static final int CLOSED_ABNORMALLY = 1006;
    private static final int MAX_WAITING_CONTROL_FRAMES = 1024;

    private final FutureWebSocket source;
    private final WebSocket socket;
    private final WebSocket.Listener listener;
    private final Executor executor;
    private final WebSocketLifetime lifetime;

    /** The calls that wait for demand: pings and pongs, and after them one message at most. */
    private final Queue<Runnable> ready = new ArrayDeque<>();
    private long demand;
    /** Whether a call of the listener is under way. The first is onOpen. */
    private boolean isBusy = true;
    private boolean isReceiving;
    private boolean hasEnded;
    private @Nullable Throwable failure;

    ListenerFeed(
            FutureWebSocket source, WebSocket socket, WebSocket.Listener listener, Executor executor,
            WebSocketLifetime lifetime) {
        this.source = source;
        this.socket = socket;
        this.listener = listener;
        this.executor = executor;
        this.lifetime = lifetime;
    }

    void start() {
        lifetime.onFailure(this::noteFailure);
        take(() -> listener.onOpen(socket));
    }

    void request(long count) {
        if (count <= 0) {
            throw new IllegalArgumentException("Demand must be positive, but is " + count);
        }
        synchronized (this) {
            demand = count > Long.MAX_VALUE - demand ? Long.MAX_VALUE : demand + count;
        }
        advance();
    }

    void offerPing(byte[] payload) {
        offerControlFrame(() -> listener.onPing(socket, ByteBuffer.wrap(payload)));
    }

    void offerPong(byte[] payload) {
        offerControlFrame(() -> listener.onPong(socket, ByteBuffer.wrap(payload)));
    }

    synchronized boolean hasEnded() {
        return hasEnded;
    }

    /** The listener hears no more. */
    synchronized void stop() {
        hasEnded = true;
    }

    /** These come while a receive is under way, which cannot be held back, so a flood displaces the oldest. */
    private void offerControlFrame(Runnable turn) {
        synchronized (this) {
            if (ready.size() == MAX_WAITING_CONTROL_FRAMES) {
                ready.remove();
            }
            ready.add(turn);
        }
        advance();
    }

    private void noteFailure(Throwable cause) {
        synchronized (this) {
            failure = cause;
        }
        advance();
    }

    private void advance() {
        Runnable step = nextStep();
        if (step != null) {
            step.run();
        }
    }

    private synchronized @Nullable Runnable nextStep() {
        Throwable cause = failure;
        if (isBusy || hasEnded) {
            return null;
        }
        if (demand > 0 && !ready.isEmpty()) {
            demand--;
            return claim(ready.remove());
        }
        if (isReceiving) {
            return null;
        }
        if (cause != null) {
            return claim(() -> tellFailure(cause));
        }
        isReceiving = demand > 0;
        return isReceiving ? this::receive : null;
    }

    private Runnable claim(Runnable turn) {
        isBusy = true;
        return () -> executor.execute(() -> take(turn));
    }

    private void receive() {
        source.receive().whenComplete((message, thrown) -> {
            synchronized (this) {
                isReceiving = false;
                ready.add(() -> tell(message, thrown));
            }
            advance();
        });
    }

    /** Takes one turn with the listener. What that throws fails the WebSocket. */
    private void take(Runnable turn) {
        try {
            if (!hasEnded()) {
                turn.run();
            }
        } catch (Throwable thrown) {
            lifetime.fail(thrown);
        }
        synchronized (this) {
            isBusy = false;
        }
        advance();
    }

    private void tell(@Nullable WebSocketMessage message, @Nullable Throwable thrown) {
        if (thrown != null) {
            lifetime.fail(thrown);
        } else if (message == null) {
            CloseStatus status = Objects.requireNonNull(source.getCloseStatus());
            tellClose(status.getCode(), status.getReason());
        } else if (message.isText()) {
            listener.onText(socket, message.text(), true);
        } else {
            listener.onBinary(socket, ByteBuffer.wrap(message.bytes()), true);
        }
    }

    private void tellClose(int code, String reason) {
        stop();
        CompletionStage<?> done = listener.onClose(socket, code, reason);
        if (done == null) {
            lifetime.end();
        } else {
            done.whenComplete((none, thrown) -> lifetime.end());
        }
    }

    private void tellFailure(Throwable cause) {
        stop();
        // For the JDK, a connection that just ends is closed, and only a broken one has failed.
        boolean hasJustEnded = cause instanceof HttpException && cause.getCause() == null
                && ((HttpException) cause).getKind() == HttpException.Kind.CONNECTION_LOST;
        if (hasJustEnded) {
            listener.onClose(socket, CLOSED_ABNORMALLY, "");
        } else {
            listener.onError(socket, Failures.toJdk(cause));
        }
    }
}
