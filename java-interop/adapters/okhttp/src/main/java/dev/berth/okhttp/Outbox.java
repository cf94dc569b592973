package dev.berth.okhttp;

import dev.berth.futures.FutureWebSocket;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What a WebSocket has yet to send. OkHttp takes messages before the handshake is done, and never makes a sender wait.
 * A send that fails needs no report here, since the connection has then ended, and the listener hears of that.
 */
final class Outbox {
    /** OkHttp's limit, past which it closes the connection. */
    private static final long MAX_QUEUED_BYTES = 16 << 20;
    private static final int GOING_AWAY = 1001;
    private static final int MAX_REASON_BYTES = 123;

    private final List<Consumer<FutureWebSocket>> early = new ArrayList<>();
    private final AtomicLong queuedBytes = new AtomicLong();
    private @Nullable FutureWebSocket socket;
    private boolean isShut;

    long queuedBytes() {
        return queuedBytes.get();
    }

    synchronized void open(FutureWebSocket opened) {
        socket = opened;
        early.forEach(step -> step.accept(opened));
        early.clear();
    }

    /** Refuses whatever comes from now on. */
    synchronized void shut() {
        isShut = true;
        early.clear();
    }

    boolean send(String text) {
        // Berth refuses half a surrogate pair, where OkHttp sends the question mark that encoding leaves.
        byte[] encoded = text.getBytes(StandardCharsets.UTF_8);
        String sound = new String(encoded, StandardCharsets.UTF_8);
        return send(encoded.length, opened -> opened.send(sound));
    }

    boolean send(byte[] bytes) {
        return send(bytes.length, opened -> opened.send(bytes));
    }

    synchronized boolean close(int code, String reason) {
        // RFC 6455 §7.4.
        if (code < 1000 || code > 4999 || (code >= 1004 && code <= 1006) || (code >= 1015 && code <= 2999)) {
            throw new IllegalArgumentException("The close code " + code + " may not be sent");
        }
        byte[] encoded = reason.getBytes(StandardCharsets.UTF_8);
        if (encoded.length > MAX_REASON_BYTES) {
            throw new IllegalArgumentException("A close reason may have " + MAX_REASON_BYTES + " bytes at most");
        }
        if (isShut) {
            return false;
        }
        isShut = true;
        submit(opened -> opened.close(code, new String(encoded, StandardCharsets.UTF_8)));
        return true;
    }

    private synchronized boolean send(int size, Function<FutureWebSocket, CompletableFuture<?>> sending) {
        if (isShut) {
            return false;
        }
        if (queuedBytes.get() + size > MAX_QUEUED_BYTES) {
            close(GOING_AWAY, "");
            return false;
        }
        queuedBytes.addAndGet(size);
        submit(opened -> sending.apply(opened).thenRun(() -> queuedBytes.addAndGet(-size)));
        return true;
    }

    private void submit(Consumer<FutureWebSocket> step) {
        if (socket == null) {
            early.add(step);
        } else {
            step.accept(socket);
        }
    }
}
