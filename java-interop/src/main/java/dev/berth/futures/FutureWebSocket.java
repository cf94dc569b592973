package dev.berth.futures;

import dev.berth.futures.internal.CallFuture;
import dev.berth.futures.internal.CallbackExecutor;
import dev.berth.futures.internal.InputFlows;
import dev.berth.futures.internal.MessageReceiver;
import dev.berth.message.ResponseHead;
import dev.berth.websocket.CloseStatus;
import dev.berth.websocket.WebSocket;
import dev.berth.websocket.WebSocketMessage;
import java.io.InputStream;
import java.io.Reader;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import kotlinx.coroutines.flow.Flow;
import org.jspecify.annotations.Nullable;

/**
 * An open WebSocket. Any thread may use it, and {@code join()} makes any step blocking.
 * Pings are answered and sent in the background.
 *
 * <p>Messages go out in the order of the calls. Those that you do not wait for queue up in memory. A future fails with
 * an {@code HttpException}, of the kind CLOSED for a send after either side has closed, or with an
 * {@link IllegalArgumentException} for what may not be sent, such as half a surrogate pair.
 */
public final class FutureWebSocket {
    private final WebSocket socket;
    private final CallbackExecutor callbacks;
    private final MessageReceiver receiver;

    FutureWebSocket(WebSocket socket, CallbackExecutor callbacks) {
        this.socket = socket;
        this.callbacks = callbacks;
        receiver = new MessageReceiver(socket, callbacks);
    }

    /** The server's answer to the handshake. */
    public ResponseHead getHead() {
        return socket.getHead();
    }

    /** The subprotocol that the server chose, if any. */
    public @Nullable String getProtocol() {
        return socket.getProtocol();
    }

    /** The server's code and reason, once it has closed. */
    public @Nullable CloseStatus getCloseStatus() {
        return socket.getCloseStatus();
    }

    /**
     * The next message, or null once the server has closed. Ending the future from outside, as {@code orTimeout} does,
     * loses no message and leaves the connection open.
     *
     * @throws IllegalStateException while the future of an earlier receive or {@link #messages} is still open
     */
    public CompletableFuture<@Nullable WebSocketMessage> receive() {
        return receiver.next();
    }

    /**
     * Gives {@code action} each message in turn, on the executor, until the server closes. A slow action holds the
     * server back. Ending the future from outside interrupts the action, and may drop the message at hand.
     *
     * @throws IllegalStateException as {@link #receive} does
     */
    public CompletableFuture<@Nullable Void> messages(Consumer<? super WebSocketMessage> action) {
        return receiver.forEach(Objects.requireNonNull(action, "action"));
    }

    /** Sends a text message. It completes when the socket has taken it; if cancelled, all or nothing goes out. */
    public CompletableFuture<@Nullable Void> send(String text) {
        Objects.requireNonNull(text, "text");
        return CallFuture.ofVoid(callbacks, caller -> socket.send(text, caller));
    }

    /** Sends a binary message likewise. The array is not copied, so leave it unchanged after cancelling too. */
    public CompletableFuture<@Nullable Void> send(byte[] bytes) {
        Objects.requireNonNull(bytes, "bytes");
        return CallFuture.ofVoid(callbacks, caller -> socket.send(bytes, caller));
    }

    /**
     * Sends the rest of {@code text} as one message, a fragment for each read, while other sends wait. It is read on
     * the executor, and you close it. Failing or cancelling halfway ends the connection with code 1011.
     */
    public CompletableFuture<@Nullable Void> sendText(Reader text) {
        Flow<String> fragments = InputFlows.of(Objects.requireNonNull(text, "text"), callbacks);
        return CallFuture.ofVoid(callbacks, caller -> socket.sendText(fragments, caller));
    }

    /** As {@link #sendText}, for a binary message. */
    public CompletableFuture<@Nullable Void> sendBytes(InputStream bytes) {
        Flow<byte[]> fragments = InputFlows.of(Objects.requireNonNull(bytes, "bytes"), callbacks);
        return CallFuture.ofVoid(callbacks, caller -> socket.sendBytes(fragments, caller));
    }

    /** Sends a ping of at most 125 bytes, and completes on the server's answer. Keep-alive does not need this. */
    public CompletableFuture<@Nullable Void> ping(byte[] payload) {
        Objects.requireNonNull(payload, "payload");
        return CallFuture.ofVoid(callbacks, caller -> socket.ping(payload, caller));
    }

    /** Sends a pong of at most 125 bytes that no ping asked for, which some servers want as a heartbeat. */
    public CompletableFuture<@Nullable Void> pong(byte[] payload) {
        Objects.requireNonNull(payload, "payload");
        return CallFuture.ofVoid(callbacks, caller -> socket.pong(payload, caller));
    }

    /** As {@link #close(int, String)}, with code 1000 and no reason. */
    public CompletableFuture<CloseStatus> close() {
        return close(1000, "");
    }

    /**
     * Closes after the sends that are under way, and gives the server's answer, for which it waits up to
     * {@code closeTimeout}. The reason may have 123 bytes.
     */
    public CompletableFuture<CloseStatus> close(int code, String reason) {
        Objects.requireNonNull(reason, "reason");
        return CallFuture.of(callbacks, caller -> socket.close(code, reason, caller));
    }

    /** Ends the connection with code 1001, and waits for neither sends nor the server. */
    public void abort() {
        socket.abort();
        stopReceiving();
    }

    void stopReceiving() {
        receiver.abort();
    }
}
